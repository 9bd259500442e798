import { RED } from "./red";

/** A request to one of our admin routes, such as `dcon/ports`. Node-RED adds the admin root and the user's token to a relative path. */
export function adminRequest<T>(method: "GET" | "POST" | "PUT" | "DELETE", path: string, body?: unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    $.ajax({
      url: path,
      method,
      dataType: "json",
      ...(body === undefined ? {} : { contentType: "application/json", data: JSON.stringify(body) }),
      success: resolve,
      error: (xhr) => {
        const { message = xhr.statusText, code } = (xhr.responseJSON ?? {}) as { message?: string; code?: string };
        reject(Object.assign(new Error(message), { status: xhr.status, code }));
      },
    });
  });
}

export const busPath = (busId: string, rest: string): string => `dcon/buses/${encodeURIComponent(busId)}/${rest}`;

/** Whether the runtime has this bus under this id: not if it is new, disabled, on a disabled flow or inside a subflow. */
export function isDeployed(busId: string): boolean {
  const deployed = RED.nodes.originalFlow() ?? [];
  const bus = deployed.find(({ id }) => id === busId);
  if (!bus || bus.d) return false;
  return !bus.z || deployed.some(({ id, type, disabled }) => id === bus.z && type === "tab" && !disabled);
}
