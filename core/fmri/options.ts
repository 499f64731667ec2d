import * as z from 'zod';

export const regressorHeight = z
  .number()
  .positive()
  .max(1e6)
  .default(1)
  .describe("The regressor's height from baseline to peak, by which effects are multiplied");
