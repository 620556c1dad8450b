export { FILE_LIMITS } from './limits.js';
export { type LineChoice, LineChoiceError } from './lines/line-choice.js';
export { decodeText } from './read/text.js';
export { readAreas } from './import/read-areas.js';
export { type CorridorOptions, readCorridor } from './import/read-corridor.js';
export { checkDepots, type DepotOptions, readDepots } from './import/read-depots.js';
export {
  EXPORT_FORMATS,
  type ExportedFile,
  type ExportFormat,
  exportPlan,
  type ExportRequest,
  zipFiles,
} from './write/export-plan.js';
export { loadTerrain } from './terrain/load-terrain.js';
export { type MissionFile, writePlanFile, writeWaypointsFile } from './write/mission-files.js';
export { writeReportCsv } from './write/report-csv.js';
export { writeReportHtml } from './write/report-html.js';
