import { loader } from "./model.js";
import init from "./scorer.js";

export const loadModel = loader(() => init());
