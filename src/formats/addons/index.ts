export { applyAddOns } from "./apply";
export { stillLacking, withoutMended } from "./problems";
