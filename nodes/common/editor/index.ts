// What editor code other than a dialog needs.
export { adminRequest, busPath, isDeployed } from "./admin";
export { deviceList, deviceRows, editDevices, type DeviceRow, type ListedDevice } from "./devices";
export { download } from "./download";
export { relabel } from "./known";
export { configNodes, labelOfNode, NEW_CONFIG, RED, translate, type EditorNode, type Translate } from "./red";
