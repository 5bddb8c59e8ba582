/** A value in a record. Text is read as the training file's was. `null`, `undefined` and `NaN` are missing. */
export type Cell = string | number | bigint | boolean | Date | null | undefined;

/** Columns match by name, whatever their case, spaces or underscores. Other keys are passed over. */
export interface Row {
  readonly [column: string]: Cell | Row;
}

export interface Prediction {
  /** A class's or a cluster's label, or a number. */
  prediction: string | number;
  /** By class. Empty for regression. */
  probabilities: Record<string, number>;
  /** Such as an unseen level or an unexpected missing value. Empty for an ordinary row. */
  note: string;
  /** 95% intervals, each as its low and high end, from a model trained with `inference`. */
  interval?: { confidence: [number, number]; prediction?: [number, number] };
  /** Each principal component's score. `prediction` is then the first. */
  components?: number[];
}

export interface Input {
  name: string;
  type: "number" | "category" | "datetime";
  /** A category's commonest levels in training. */
  levels: string[];
  /** The median or the commonest level. */
  typical: string;
}

export interface ModelInfo {
  name: string;
  target: string;
  learner: string;
  task: "classification" | "regression";
  classes: string[];
  positive: string | null;
  threshold: number | null;
  /** The columns that a record needs. */
  inputs: Input[];
  notes: { level: "info" | "warning"; code: string; message: string }[];
}

export interface Model {
  readonly info: ModelInfo;
  /** One prediction for each record, in order. Throws if no record has one of the inputs. */
  score(records: readonly Row[]): Prediction[];
  /** Gives the model's memory back now, and not when it is collected. */
  free(): void;
}

/** Takes a model file's text, its bytes or its parsed JSON. Rejects if the model is damaged or too new. */
export function loadModel(model: string | ArrayBuffer | Uint8Array | object): Promise<Model>;
