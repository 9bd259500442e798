import assert from "node:assert/strict";
import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import express from "express";
import type { NodeAPI } from "node-red";
import type { BusNode } from "../../nodes/common/runtime/host";
import type { MapNode } from "../../nodes/common/runtime/map-node";
import { addRoutes } from "../../panel/routes";
import { DEFAULT_SETTINGS, type BusSettings } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import type { RegisterMap } from "../../src/maps/types";
import { Network } from "../../src/network";
import type { ModbusFraming } from "../../src/protocol/line";
import { MAP_MODEL, SimulatedLine } from "../../src/simulator";
import { FakeClock } from "../support/fake-clock";
import { devicesFrom, type OnLine, type Row } from "../support/listed-rig";

let hosts = 0;

/** A model's name, a unit's map, or a module with settings of its own. */
type Kind = string | RegisterMap | (Omit<OnLine, "address" | "points"> & { model: string });

function toBuild(kind: Kind) {
  if (typeof kind === "string") return { model: findModel(kind)! };
  return "model" in kind ? { ...kind, model: findModel(kind.model)! } : { model: MAP_MODEL, map: () => kind };
}

/** The routes on a loopback server, with one bus that no node holds. Its clock moves only while a test waits. */
export class Host {
  readonly clock = new FakeClock();
  readonly line: SimulatedLine;
  readonly requests: string[] = [];
  readonly busId = `bus${++hosts}`;
  readonly maps = new Map<string, Pick<MapNode, "id" | "type" | "name" | "state">>();
  RED!: NodeAPI;
  network!: Network;
  bus: BusNode["line"] | undefined;
  private server!: Server;

  private constructor(models: Record<number, Kind>, checksum: boolean, modbusFraming?: ModbusFraming) {
    const modules = Object.entries(models).map(([address, kind]) => ({
      address: Number(address),
      ...toBuild(kind),
    }));
    this.line = new SimulatedLine({ clock: this.clock, line: DEFAULT_SETTINGS, modbusFraming, checksum, modules, lively: false });
    this.line.observe((event) => event.kind === "request" && this.requests.push(event.text));
    this.deploy();
  }

  /** `checksum` and `modbusFraming` are the modules' settings; the bus starts with the defaults. */
  static async start(models: Record<number, Kind>, checksum = false, modbusFraming?: ModbusFraming) {
    const host = new Host(models, checksum, modbusFraming);
    // Node-RED's default apiMaxLength.
    const httpAdmin = express().use(express.json({ limit: "5mb" }));
    const getNode = (id: string) => (id === host.busId && host.bus ? { id, type: "dcon-bus", line: host.bus } : host.maps.get(id));
    const eachNode = (visit: (node: object) => void) => host.maps.forEach(visit);
    const needsPermission = (): express.RequestHandler => (_request, _response, next) => next();
    host.RED = { httpAdmin, auth: { needsPermission }, nodes: { getNode, eachNode }, version: () => "4.1.0" } as unknown as NodeAPI;
    addRoutes(host.RED);
    await once((host.server = httpAdmin.listen(0, "127.0.0.1")), "listening");
    return host;
  }

  deploy(settings: Partial<BusSettings> = {}, rows: Row[] = []) {
    this.network = new Network(this.line, { ...DEFAULT_SETTINGS, ...settings }, this.clock, undefined, devicesFrom(rows, settings));
    this.bus = { kind: "ready", network: this.network, simulator: this.line };
  }

  async redeploy(settings?: Partial<BusSettings>, rows?: Row[]) {
    await this.wait(this.network.close());
    this.deploy(settings, rows);
  }

  stop() {
    this.server.close().closeAllConnections();
  }

  sim(address: number) {
    return this.line.modules.find((module) => module.address === address)!;
  }

  /** The requests since the last call. */
  sent() {
    return this.requests.splice(0);
  }

  /** Does not move the clock. */
  async fetch(method: string, path: string, body?: object, signal?: AbortSignal) {
    const url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/dcon/buses/${this.busId}/${path}`;
    const response = await fetch(url, { method, signal, headers: { "content-type": "application/json" }, body: JSON.stringify(body) });
    assert.equal(response.status, 200);
    return JSON.parse(await response.text());
  }

  async wait<T>(promise: Promise<T>) {
    let settled = false;
    const finish = () => (settled = true);
    promise.then(finish, finish);
    while (!settled) await this.clock.advance(1);
    return promise;
  }

  async get(path: string) {
    return (await this.fetch("GET", path)).value;
  }

  async post(path: string, body: object = {}) {
    const { value, error } = await this.wait(this.fetch("POST", path, body));
    assert.equal(error, undefined);
    return value;
  }

  async refuses(path: string, body: object, code: string, message: RegExp) {
    const { error } = await this.wait(this.fetch("POST", path, body));
    assert.equal(error?.code, code, error?.message);
    assert.match(error.message, message);
  }

  async scan(options: object) {
    await this.post("scan", options);
    await this.clock.advance(60_000);
    return this.get("status");
  }
}

/** Gives a suite's tests a way to start a host, which is stopped after each. */
export function useHost() {
  let host: Host | undefined;
  afterEach(() => host?.stop());
  return async (...args: Parameters<typeof Host.start>) => (host = await Host.start(...args));
}
