import { channelCount } from "../../../src/catalog/labels";
import { countsOnInputs, has } from "../../../src/catalog/lookup";
import type { Live, LiveParts } from "../../contract";
import { whatToCheck } from "../advice";
import { Repeat } from "../repeat";
import { nameOf, type Identified, type Subject } from "../subject";
import { box, button, codeOf, confirm, folded, isSilence, messageOf, Notice, say } from "../ui";
import { inUsersWords } from "../wording";
import { analogInPart } from "./analog";
import { analogOutParts } from "./analog-out";
import { countersPart, wideCountersPart } from "./counters";
import { digitalPart } from "./digital";
import type { Part, PartContext } from "./part";
import { Steadiness } from "./steady";
import { watchdogPart } from "./watchdog";

type Name = keyof LiveParts;

const INTERVAL_MS = 500;
/** The inputs' counters take an exchange each, so they and the watchdog are read only in one round of this many. */
const ROUNDS = 4;
const QUICK: readonly Name[] = ["digital", "analogIn", "analogOut", "analogReadBack", "wideCounters"];

function partsFor(context: PartContext): [Name, Part<unknown>][] {
  const { model } = context;
  const parts: { [K in Name]?: Part<LiveParts[K]> | false } = {
    analogIn: model.analogIn && analogInPart(context),
    ...(model.analogOut && analogOutParts(context)),
    digital: model.digital && digitalPart(context),
    counters: countsOnInputs(model) && countersPart(context),
    wideCounters: model.counters && wideCountersPart(context),
    watchdog: has(model, "watchdog") && watchdogPart(context),
  };
  return Object.entries(parts).flatMap(([name, part]) => (part ? [[name as Name, part]] : []));
}

/** A module's channels as they are now. */
export class LiveView {
  readonly element = box("dcon-live");
  private readonly problem = new Notice();
  private readonly refusal = new Notice();
  private readonly advice: JQuery;
  private readonly parts: [Name, Part<unknown>][] = [];
  private readonly failures = new Map<Name, string>();
  private readonly repeat: Repeat;
  private steadiness: Steadiness | undefined;
  private unlocked = false;
  private round = 0;
  /** Counts the starts and ends of changes, so that a reading from before one is not shown after it. */
  private changes = 0;

  constructor(private readonly subject: Subject) {
    const { model, bus } = subject;
    this.advice = folded(say("advice.title"), whatToCheck(bus, subject.station.protocol)).hide();
    this.element.append(this.problem.element, this.advice);
    if (model) this.build({ ...subject, model });
    this.repeat = new Repeat(
      this.element,
      INTERVAL_MS,
      () => this.read(),
      (error) => this.fail(error),
    );
  }

  dispose(): void {
    this.repeat.stop();
    this.steadiness?.watch(false);
  }

  private build(subject: Identified): void {
    this.parts.push(...partsFor({ ...subject, isUnlocked: () => this.unlocked, act: (work) => this.act(work) }));
    for (const [, part] of this.parts) part.show(undefined);
    this.element.append(
      this.parts.map(([, part]) => part.element),
      this.refusal.element,
    );
    if (channelCount(subject.model, "outputs") + channelCount(subject.model, "analogOut") === 0) return;
    const outputs = this.element.find(".dcon-outputs, .dcon-analog-outputs");
    const steadiness = (this.steadiness = new Steadiness(outputs));
    outputs.after(this.refusal.element).find(".dcon-heading").append(this.lock(steadiness));
    const guard = (event: MouseEvent): void => {
      // A key press has no `detail`, and goes to the control that has the focus wherever that is.
      if (event.detail === 0 || !$(event.target as Element).closest("button:not(.dcon-lock)")[0] || !steadiness.justMoved) return;
      event.stopPropagation();
      this.refusal.show(say("live.moved"), "warning");
    };
    outputs[0]?.addEventListener("click", guard, { capture: true });
  }

  private lock(steadiness: Steadiness): JQuery {
    const toggle = async (): Promise<void> => {
      const question = say("lock.question", { module: nameOf(this.subject) });
      this.unlocked = !this.unlocked && (await confirm(question, [say("lock.consequence")], say("lock.unlock")));
      steadiness.watch(this.unlocked && element[0]?.isConnected === true);
      element
        .toggleClass("selected", this.unlocked)
        .children("span")
        .text(say(this.unlocked ? "lock.lock" : "lock.unlock"));
      element.children("i").toggleClass("fa-lock", !this.unlocked).toggleClass("fa-unlock", this.unlocked);
      // At once, not with the next reading.
      if (!this.unlocked) element.closest(".dcon-section").find("input, button").not(element).prop("disabled", true);
      this.repeat.now();
    };
    const element = button(say("lock.unlock"), toggle, "lock").addClass("red-ui-button-small toggle dcon-lock");
    return element;
  }

  private async act(work: () => Promise<unknown>): Promise<void> {
    this.changes++;
    await this.refusal.attempt($(), work);
    this.changes++;
    this.round = 0;
    this.repeat.now();
  }

  private async read(): Promise<void> {
    const { changes } = this;
    const live = await this.subject.ask<Live>("live", this.round++ % ROUNDS === 0 ? {} : { parts: QUICK });
    if (changes !== this.changes) return;
    for (const [name, part] of this.parts) {
      const answer = live.parts[name];
      if (!answer) continue;
      part.show("value" in answer ? answer.value : undefined);
      if ("error" in answer) this.failures.set(name, inUsersWords(answer.error));
      else this.failures.delete(name);
    }
    this.problem.show([...new Set(this.failures.values())].join("\n"));
    this.advice.hide();
  }

  private fail(error: unknown): void {
    this.round = 0;
    for (const [, part] of this.parts) part.show(undefined);
    if (codeOf(error) === "UNKNOWN_MODEL") this.problem.show(say("card.chooseModel"), "warning");
    else this.problem.show(messageOf(error));
    this.advice.toggle(isSilence(error));
  }
}
