import type { Station } from "../../src/protocol/address";
import { adminRequest, busPath, RED } from "../../nodes/common/editor";
import type { Answer, Problem } from "../contract";
import { say } from "./ui";
import { inUsersWords } from "./wording";

/** A request about one module. */
export type Ask = <T>(action: string, body?: object) => Promise<T>;

export const may = (permission: "read" | "write"): boolean => RED.user.hasPermission(`dcon.${permission}`);

/** A problem that a route has answered with. */
export class Refusal extends Error {
  readonly code: string | undefined;

  constructor(readonly problem: Problem) {
    super(inUsersWords(problem));
    this.code = problem.code;
  }
}

export function valueOf<T>(answer: Answer<T>): T {
  if ("error" in answer) throw new Refusal(answer.error);
  return answer.value;
}

export class BusApi {
  constructor(readonly id: string) {}

  get<T>(path: string, query: Record<string, string> = {}): Promise<T> {
    return this.request("GET", path, query);
  }

  send<T>(method: "POST" | "DELETE", path: string, body: object = {}): Promise<T> {
    return this.request(method, path, {}, body);
  }

  module({ protocol, address }: Station, model: string | undefined): Ask {
    return (action, body) => this.send("POST", `modules/${protocol}/${address}/${action}`, { ...body, model });
  }

  private async request<T>(method: "GET" | "POST" | "DELETE", path: string, query: Record<string, string>, body?: object): Promise<T> {
    const url = `${busPath(this.id, path)}?${new URLSearchParams({ ...query, lang: say("language") })}`;
    const answer = await adminRequest<Answer<T>>(method, url, body).catch(({ status }: { status: number }) => {
      throw Object.assign(new Error(say(status === 401 ? "notAllowed" : "noServer")), { unanswered: true });
    });
    return valueOf(answer);
  }
}
