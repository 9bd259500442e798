import { translate } from "../../../nodes/common/editor";
import { channelLabel, channelLabels } from "../../../src/catalog/labels";
import { diagnoses, has } from "../../../src/catalog/lookup";
import type { Diagnosis } from "../../../src/dialects/readings";
import { nameOf, type Identified } from "../subject";
import { box, button, confirm, folded, hint, Notice, row, say, select, textInput } from "../ui";

type Run = (work: () => Promise<unknown>) => Promise<void>;

function calibration(subject: Identified, run: Run): JQuery[] {
  const { model, ask } = subject;
  const perChannel = has(model, "channel-calibration");
  if (!perChannel && !has(model, "calibration")) return [];
  const channel = select(
    translate("label.channel"),
    channelLabels(model, "analogIn").map((label, index) => [String(index), label]),
  );
  const buttons = ["zero", "span"].map((point) => {
    const name = say(`service.${point}`);
    const calibrate = async (): Promise<unknown> =>
      (await confirm(`${name}: ${nameOf(subject)}`, [say(`service.${point}Signal`), say("service.overwrites")], name)) &&
      run(() => ask("calibrate", { point, channel: perChannel ? channel.val() : undefined }));
    return button(name, calibrate).addClass(`dcon-${point}`);
  });
  const chooser = perChannel ? [row(translate("label.channel"), channel)] : [];
  return [hint(say("service.overwrites")), ...chooser, box("dcon-buttons").append(buttons)];
}

function diagnosis({ model, ask }: Identified, content: JQuery, notice: Notice): JQuery[] {
  const diagnose = (): Promise<void> =>
    notice.attempt(content, async () => {
      const { ok, faults = [] } = await ask<Diagnosis>("diagnose");
      const channels = faults.flatMap((faulty, channel) => (faulty ? [channelLabel(model, "analogIn", channel)] : [])).join(", ");
      notice.show(ok ? say("service.normal") : `${say("service.fault")} ${channels}`, ok ? "success" : "warning");
    });
  return diagnoses(model) ? [box("dcon-buttons").append(button(say("service.diagnose"), diagnose).addClass("dcon-diagnose"))] : [];
}

function display({ model, ask }: Identified, run: Run): JQuery[] {
  if (!has(model, "display")) return [];
  const input = textInput(say("service.display"));
  const show = button(say("service.show"), () => run(() => ask("display", { value: input.val() })));
  return [row(say("service.display"), box("dcon-inline").append(input, show))];
}

/** Calibration, diagnosis and the display, as far as the model has them. */
export function service(subject: Identified): JQuery {
  const notice = new Notice();
  const content = $("<fieldset>");
  const run: Run = (work) => notice.attempt(content, () => work().then(() => notice.show(say("service.done"), "success")));
  content.append(calibration(subject, run), diagnosis(subject, content, notice), display(subject, run));
  return content.children().length > 0 ? folded(say("service.title"), content, notice.element).addClass("dcon-service") : $();
}
