export const formatVtk = (x: any) => String(x);
export const modeCurrents = async (..._: any[]) => 0;
export const portCurrents = modeCurrents;
