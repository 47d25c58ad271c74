import type { ReactElement } from "react";
import { Section } from "../../ui/layout";
import { useRecording } from "../../ui/useViewer";
import { ChoiceControl } from "../sequence/ChoiceControl";
import { AddOnList } from "./AddOnList";
import { adviceOn } from "./advice";
import { needsOf, rigSensors } from "./needs";
import { SaveRig } from "./SaveRig";
import { SensorCard } from "./SensorCard";
import { TransformTree } from "./TransformTree";
import "./rig.css";

export function RigPanel(): ReactElement {
  const recording = useRecording();
  const { questions } = needsOf(recording);
  const guesses = recording.addOns ? recording.choices.filter((choice) => !questions.includes(choice)) : [];
  return (
    <>
      {questions.length > 0 && (
        <Section title="The files do not say">
          {questions.map((choice) => (
            <div key={choice.key} className="question">
              <ChoiceControl choice={choice} />
            </div>
          ))}
        </Section>
      )}
      <AddOnList />
      <Section title="Sensors">
        {adviceOn(recording).map((sentence) => (
          <p key={sentence}>{sentence}</p>
        ))}
        {rigSensors(recording).map((sensor) => (
          <SensorCard key={sensor.id} {...{ sensor, recording }} />
        ))}
      </Section>
      {guesses.length > 0 && (
        <Section title="Guesses and answers">
          {guesses.map((choice) => (
            <ChoiceControl key={choice.key} choice={choice} />
          ))}
        </Section>
      )}
      <TransformTree recording={recording} />
      <SaveRig />
    </>
  );
}
