export const CALIBRATION_TAB = "Calibration";
