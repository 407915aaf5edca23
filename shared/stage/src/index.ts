export { type InputOptions, Upstream } from "./upstream.ts";
