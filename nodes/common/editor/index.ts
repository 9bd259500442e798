// What editor code other than a dialog needs.
export { adminRequest, isDeployed } from "./admin";
export { relabel } from "./known";
export { RED, translate, type EditorNode, type Translate } from "./red";
