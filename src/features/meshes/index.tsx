import type { ReactElement } from "react";
import { SettingToggle } from "../../ui/bound";
import { Section } from "../../ui/layout";
import { useRecording } from "../../ui/useViewer";
import type { Feature } from "../feature";
import { MeshLayer, SHOW_MESH } from "./MeshLayer";

function MeshesPanel(): ReactElement {
  return (
    <Section>
      {useRecording().meshes.map(({ id }) => (
        <SettingToggle
          key={id}
          setting={SHOW_MESH}
          scope={id}
          label={id}
          hint="Load this mesh and show it in the 3D view. Walls are open from behind, so that rooms can be seen into."
        />
      ))}
    </Section>
  );
}

export const meshes: Feature = {
  settings: { SHOW_MESH },
  tabs: [{ title: "Meshes", isOffered: (recording) => recording.meshes.length > 0, Panel: MeshesPanel }],
  layers: [MeshLayer],
};
