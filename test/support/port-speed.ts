import { execFileSync } from "node:child_process";

/** The baud rate that a pseudo-terminal is set to. The terminal itself carries bytes at any rate, so its far end has to look. */
export const portSpeed = (device: string): number => Number(execFileSync("stty", ["-F", device, "speed"], { encoding: "utf8" }));
