import type { ReactElement } from "react";
import { useSession } from "../../ui/useViewer";
import { OpenChoices } from "./OpenChoices";

export function StartPage(): ReactElement {
  const openError = useSession((session) => session.openError);
  return (
    <main className="start">
      <h1>
        <img src="./icon.svg" alt="" width={40} height={40} />
        Rigscope
      </h1>
      <p className="pitch">See lidar and labels land on your camera images. Your data stays on your machine.</p>
      <OpenChoices />
      {openError && (
        <p className="notice error" role="alert">
          {openError}
        </p>
      )}
      <p className="note">
        MCAP and ROS bags · your own folders of clouds, images and video · NVIDIA NCore V4 · nuScenes, Lyft, T4 · KITTI,
        SemanticKITTI · View-of-Delft · ZOD · DGP, Parallel Domain · TUM RGB-D, ICL-NUIM, ScanNet · Sama · LaMAR ·
        Erfoud · INSANE · 3DFeat-Net · PCD, PLY, LAS, LAZ, CSV, NPY, BIN
      </p>
    </main>
  );
}
