import type { Context } from "../core/contracts/context.ts";
import { onceFor, workingState } from "../core/door.ts";
import type { Charge, ChargedQuota, Correction, ThrottleStore } from "./store.ts";
import { NO_LIMIT } from "./store.ts";
import { wholeCost } from "./throttle.ts";

/**
 * Sets what this request costs in a throttle or quota, once that is known. The response need not wait for it.
 * A higher cost counts even past the limit, and 0 gives the charge back.
 *
 * A stream can settle its running total as often as it likes. The response's headers show the first charge.
 *
 * @example
 * const answer = await model.run(prompt);
 * settle(ctx, tokens, answer.tokensUsed);
 */
export function settle(
  ctx: Context<unknown, unknown, unknown, unknown>,
  throttle: { name: string },
  cost: number,
): Promise<void> {
  const real = wholeCost(cost);
  const own = (workingState(ctx).quotas ?? []).flatMap(({ charged }: ChargedQuota) =>
    charged?.charge.key.startsWith(`${throttle.name}:`) ? charged : [],
  );
  const work = Promise.all(
    own.map((charged) => {
      const account = onceFor(ctx, charged, (): Account => ({ charges: [charged.charge], last: Promise.resolve() }));
      account.last = account.last
        .then(() => correct(account.charges, charged.store, real, ctx as Context<never>))
        .catch(ctx.report);
      return account.last;
    }),
  ).then(() => {});
  ctx.waitUntil(work);
  return work;
}

/** A stream may settle many times, and each waits for the one before. */
interface Account {
  charges: Charge[];
  last: Promise<void>;
}

async function correct(
  charges: Charge[],
  store: ThrottleStore<never>,
  real: number,
  ctx: Context<never>,
): Promise<void> {
  const first = charges[0] as Charge;
  let owed = charges.reduce((left, { cost }) => left - cost, real);
  for (const charge of charges.toReversed()) {
    const [before, back] = [charge.cost, Math.min(charge.cost, -owed)];
    if (back <= 0) continue;
    // A store knows a charge by its object.
    await store.refund(Object.assign(charge, { cost: back }), ctx);
    charge.cost = before - back;
    owed += back;
  }
  // The lower limit is tried first, since KV shares a count sooner when little is left.
  for (const limit of owed > 0 ? [Math.min(NO_LIMIT, first.limit + owed), NO_LIMIT] : []) {
    const more: Correction = { ...first, limit, cost: owed, now: Date.now(), isCorrection: true };
    if ((await store.take(more, ctx)).allowed) return void charges.push(more);
  }
}
