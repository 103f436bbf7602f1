// The page's names for the API's documents. `make lint` generates api.d.ts from the OpenAPI document.

type Schemas = import("./api").components["schemas"];
type Job = Schemas["Job"];
type Fault = Schemas["Fault"];
type Schedule = Schemas["Schedule"];
type Analysis = Schemas["Analysis"];
type Comparison = Schemas["Comparison"];
type Violation = Schemas["Violation"];
type ColumnReading = Schemas["ColumnReading"];
type Upload = Schemas["UploadedProblem"];
type Stretch = Schemas["Stretch"];
type Usage = Schemas["ChosenUsage"];
type Operation = { op: "add" | "remove"; path: string; value?: unknown };

type Plan = import("../static/model/plan.js").Plan;
type Desk = import("../static/model/desk.js").Desk;
type Time = import("../static/model/time.js").Ticks;
type Viewport = import("../static/chart/viewport.js").Viewport;
type Pen = CanvasRenderingContext2D;
type Child = Node | string | false | null | undefined | Child[];

/** A time as a problem states it: ticks, or a date. */
type Point = number | string;
type Id = string | number;
type Labelled = { id: Id; name?: string | null; metadata?: Record<string, unknown> | null };
type GivenUsage = Id | { resource: Id } | { choose: (Id | { resource: Id })[]; min?: number };
type GivenWindow = { start: Point; end?: Point | null; capacity?: number };
type GivenTask = Labelled & {
  order?: Id | null;
  due?: Point | null;
  duration?: unknown;
  predecessors?: Id[];
  requires?: GivenUsage[];
  modes?: { id: Id; requires?: GivenUsage[] }[];
  [key: string]: unknown;
};
type GivenOrder = Labelled & {
  routing?: Id | null;
  quantity?: number;
  weight?: number;
  due?: Point | null;
  release?: Point | null;
};
type GivenResource = Labelled & {
  kind?: string;
  calendar?: Id | null;
  capacity_changes?: GivenWindow[];
  overtime?: GivenWindow[];
};
type Pin = { task: string; start?: Point; mode?: string; requires?: (string | { resource: string })[] };
type Actual = {
  task: Id;
  started?: boolean;
  start?: Point;
  end?: Point;
  remaining?: Point;
  suspended?: boolean;
};

/** What the page reads of a problem as its user wrote it. */
type Problem = {
  now?: Point | null;
  actuals?: Actual[];
  time?: { origin: string; unit?: "second" | "minute" | "hour" | "day" | "week"; timezone?: string } | null;
  tasks?: GivenTask[];
  orders?: GivenOrder[];
  resources?: GivenResource[];
  routings?: (Labelled & { steps: GivenTask[] })[];
  precedences?: { before: Id; after: Id }[];
  constraints?: unknown[];
  objectives?: { minimize?: Term[]; maximize?: Term[] }[];
  replanned?: { now: Point; pins?: Pin[]; promise?: string | null } | null;
};
type Term = string | { measure?: string; resource?: string };

type Task = Schemas["ScheduledTask"] & {
  /** Its name, which many orders may share. */
  title: string;
  label: string;
  hue: number;
  given: GivenTask;
  due: number | null;
  lateness: number;
  resources: string[];
  predecessors: string[];
  before?: Schemas["Position"];
  pin?: Pin;
  /** It had started when the plan was made. */
  actual?: Actual;
  /** Its real times, which may lie before the origin. Null where none was reported. */
  ran: Stretch | null;
};
type Order = Schemas["ScheduledOrder"] & { label: string; hue: number; completed: number | null };
type Resource = (Schemas["RenewableUsage"] | Schemas["StockUsage"]) & { label: string };
type Renewable = Schemas["RenewableUsage"] & { label: string };
/** What a row shows of a task: all of it, a part, or a setup for it. */
type Bar = Omit<Schemas["WorkEntry"], "task" | "amount"> & { task: Task };
type Row = {
  label: string;
  bars: Bar[];
  resource?: Renewable;
  due?: number | null;
  isLate?: boolean;
  lanes: Bar[][];
  laneHeight: number;
  height: number;
  top: number;
};
/** A place that a planner has chosen for a task. */
type Move = { task: string; start: number; mode: string | null; resources: string[] };
type Mark = { tick: number; label: string };
