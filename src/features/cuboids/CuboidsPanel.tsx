import type { ReactElement } from "react";
import { classColour } from "../../frames/objectClasses";
import { detectionSources } from "../../recording/detections";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { SettingToggle } from "../../ui/bound";
import { Swatch } from "../../ui/ColourLegend";
import { Row, Select, Toggle } from "../../ui/controls";
import { formatCount } from "../../ui/format";
import { Note, Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { CUBOIDS, cuboidFilter, cuboidName, cuboidsOfMoment } from "./settings";

const MOST_LISTED = 40;

function Tracks({ moment, present }: { moment: Moment; present: Set<number> }): ReactElement {
  const viewer = useViewer();
  const { tracks, classes, classIndices, timesUs } = moment.recording.cuboids;
  const { sources, hiddenClasses } = cuboidFilter(moment);
  const search = moment.get(CUBOIDS.search);
  const wanted = search.trim().toLowerCase();
  const selected = selectedTrack(moment.recording, moment.get(INSPECTION.track));
  const matching = (wanted ? [...tracks.keys()] : [...present]).flatMap((index) => {
    const track = tracks[index];
    const classId = classes[classIndices[track.first]];
    const name = cuboidName({ trackId: track.id, classId });
    return `${name} ${track.id}[${classId}]`.toLowerCase().includes(wanted) ? [{ index, track, classId, name }] : [];
  });
  const ofSources = matching.filter(({ track }) => sources.includes(track.source));
  const found = ofSources.filter(({ classId }) => !hiddenClasses.includes(classId));
  const hidden = ofSources.length - found.length;
  const elsewhere = found.length === 0 ? matching.length - ofSources.length : 0;
  const choose = ({ index, track }: (typeof found)[number]): void => {
    viewer.settings.set(INSPECTION.point, undefined);
    viewer.settings.set(INSPECTION.track, index === selected ? undefined : [track.source, track.id]);
    if (!present.has(index)) viewer.transport.seekTime(timesUs[track.first]);
  };
  return (
    <Section title="Tracks">
      <Row label="Search" hint="Find a track in the whole sequence by its id or class">
        {(id) => (
          <input
            id={id}
            type="search"
            placeholder="Track id or class"
            value={search}
            onChange={(event) => viewer.settings.set(CUBOIDS.search, event.target.value)}
          />
        )}
      </Row>
      <Note>
        {formatCount(found.length, "track")} {wanted ? "found" : "in this frame"}
        {found.length > MOST_LISTED && `; the first ${MOST_LISTED} are listed`}
        {hidden > 0 && `; ${hidden} more in hidden classes`}
        {elsewhere > 0 && `; ${elsewhere} in other sources`}
      </Note>
      <ul className="pick-list">
        {found.slice(0, MOST_LISTED).map((entry) => (
          <li key={entry.index}>
            <button
              type="button"
              title={`Select ${entry.track.id} (${entry.classId})`}
              aria-pressed={entry.index === selected}
              onClick={() => choose(entry)}
              onPointerEnter={() => viewer.inspection.hover({ track: entry.index })}
              onPointerLeave={() => viewer.inspection.hover(undefined)}
            >
              <Swatch colour={classColour(entry.classId)} />
              <span>{entry.name}</span>
              {sources.length > 1 && <small>{entry.track.source}</small>}
            </button>
          </li>
        ))}
      </ul>
    </Section>
  );
}

export function CuboidsPanel(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const { sources, classes } = moment.recording.cuboids;
  const {
    sources: [source, compared],
    hiddenClasses,
  } = cuboidFilter(moment);
  const others = sources.filter((name) => name !== source);
  const present = cuboidsOfMoment(moment).filter((cuboid) => cuboid.source === source || cuboid.source === compared);
  const setShown = (name: string, shown: boolean): void =>
    viewer.settings.set(
      CUBOIDS.hiddenClasses,
      shown ? hiddenClasses.filter((other) => other !== name) : [...hiddenClasses, name],
    );
  return (
    <>
      <Section>
        <div className="columns">
          <SettingToggle setting={CUBOIDS.enabled} label="Enabled" hint="Show cuboids in the 3D view" />
          <SettingToggle
            setting={CUBOIDS.labels}
            label="Show Class Names"
            hint="Write the class above each cuboid, nearest first, where there is room"
          />
        </div>
        <Select
          label="Source"
          hint="Who or what made the cuboids"
          value={source}
          options={sources}
          onChange={(name) => viewer.settings.set(CUBOIDS.source, name)}
        />
        {others.length > 0 && (
          <Select
            label="Compare With"
            hint="A second source, drawn with dashed lines"
            value={compared ?? ""}
            options={[["", "Nothing"], ...others]}
            onChange={(name) =>
              viewer.settings.set(
                CUBOIDS.compared,
                name || (detectionSources(moment.recording).length > 0 ? "" : undefined),
              )
            }
          />
        )}
      </Section>
      <Section title="Classes">
        {classes.map((name) => (
          <div className="inline spread" key={name}>
            <Toggle
              label={name}
              hint={`Show the class ${name}`}
              value={!hiddenClasses.includes(name)}
              onChange={(shown) => setShown(name, shown)}
            >
              <Swatch colour={classColour(name)} />
            </Toggle>
            <span className="unit" title="In this frame">
              {present.filter((cuboid) => cuboid.classId === name).length}
            </span>
          </div>
        ))}
      </Section>
      <Tracks moment={moment} present={new Set(present.map((cuboid) => cuboid.track))} />
    </>
  );
}
