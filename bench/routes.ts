// The routes of a made-up API for a hosting platform: one to seven segments deep, with shared prefixes.
// No literal stands beside a parameter, since Hono would then fall back to its slower router.

export interface Route {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  /** The last parameter in the path, which the handler reads. */
  param: string;
}

const TABLE = `
/account GET PATCH
/account/billing GET PUT
/account/billing/invoices GET
/account/billing/invoices/:invoice GET
/account/billing/invoices/:invoice/lines GET
/account/billing/methods GET POST
/account/billing/methods/:method GET DELETE
/account/emails GET POST DELETE
/account/invitations GET
/account/notifications GET PUT
/account/notifications/:notification GET PATCH
/account/sessions GET
/account/sessions/:session DELETE
/account/tokens GET POST
/account/tokens/:token GET DELETE
/activity GET
/announcements GET
/catalog/images GET
/catalog/images/:image GET
/catalog/images/:image/releases GET
/catalog/plans GET
/catalog/templates GET
/catalog/templates/:template GET
/domains GET POST
/domains/:domain GET DELETE
/domains/:domain/certificates GET POST
/domains/:domain/certificates/:certificate GET
/domains/:domain/records GET POST
/domains/:domain/records/:record GET PUT DELETE
/health GET
/integrations GET
/integrations/:integration GET
/integrations/:integration/installations GET POST
/integrations/:integration/installations/:installation GET DELETE
/limits GET
/lookup/domains GET
/lookup/people GET
/lookup/projects GET
/people GET
/people/:person GET
/people/:person/activity GET
/people/:person/keys GET
/people/:person/projects GET
/people/:person/teams GET
/projects GET
/projects/:team/:project GET PATCH DELETE
/projects/:team/:project/activity GET
/projects/:team/:project/alerts GET POST
/projects/:team/:project/alerts/:alert GET DELETE
/projects/:team/:project/alerts/:alert/incidents GET
/projects/:team/:project/alerts/:alert/incidents/:incident GET PATCH
/projects/:team/:project/builds GET POST
/projects/:team/:project/builds/:build GET
/projects/:team/:project/builds/:build/artifacts GET
/projects/:team/:project/builds/:build/artifacts/:artifact GET
/projects/:team/:project/builds/:build/cancellation POST
/projects/:team/:project/builds/:build/log GET
/projects/:team/:project/databases GET POST
/projects/:team/:project/databases/:database GET DELETE
/projects/:team/:project/databases/:database/backups GET POST
/projects/:team/:project/databases/:database/roles GET
/projects/:team/:project/deployments GET POST
/projects/:team/:project/deployments/:deployment GET DELETE
/projects/:team/:project/deployments/:deployment/checks GET POST
/projects/:team/:project/deployments/:deployment/comments GET POST
/projects/:team/:project/deployments/:deployment/files GET
/projects/:team/:project/deployments/:deployment/promotion PUT
/projects/:team/:project/domains GET
/projects/:team/:project/environments GET POST
/projects/:team/:project/environments/:environment GET PUT
/projects/:team/:project/environments/:environment/variables GET PUT
/projects/:team/:project/firewall GET PUT
/projects/:team/:project/firewall/rules GET POST
/projects/:team/:project/firewall/rules/:rule GET DELETE
/projects/:team/:project/hooks GET POST
/projects/:team/:project/hooks/:hook GET DELETE
/projects/:team/:project/hooks/:hook/deliveries GET
/projects/:team/:project/members GET
/projects/:team/:project/members/:person GET PUT DELETE
/projects/:team/:project/metrics/bandwidth GET
/projects/:team/:project/metrics/errors GET
/projects/:team/:project/metrics/latency GET
/projects/:team/:project/redirects GET PUT
/projects/:team/:project/schedules GET POST
/projects/:team/:project/schedules/:schedule GET DELETE
/projects/:team/:project/schedules/:schedule/runs GET
/projects/:team/:project/secrets GET
/projects/:team/:project/secrets/:secret PUT DELETE
/projects/:team/:project/settings GET PATCH
/projects/:team/:project/usage GET
/regions GET
/regions/:region GET
/regions/:region/machines GET
/support/tickets GET POST
/support/tickets/:ticket GET PATCH
/support/tickets/:ticket/messages GET POST
/teams GET POST
/teams/:team GET PATCH DELETE
/teams/:team/audit GET
/teams/:team/groups GET POST
/teams/:team/groups/:group GET DELETE
/teams/:team/groups/:group/members GET
/teams/:team/groups/:group/members/:person GET PUT DELETE
/teams/:team/invitations GET POST
/teams/:team/members GET
/teams/:team/members/:person GET DELETE
/teams/:team/projects GET POST
/teams/:team/usage GET
/volumes GET POST
/volumes/:volume GET DELETE
/volumes/:volume/snapshots GET POST
/volumes/:volume/snapshots/:snapshot GET DELETE
`;

/** The table, `copies` times over. Each further copy has its number after the first segment. */
export function routesFor(copies = 1): Route[] {
  const lines = linesOfOwnTable() ?? TABLE.trim().split("\n");
  return Array.from({ length: copies }, (_, copy) =>
    lines.flatMap((line) => {
      const [path = "", ...methods] = line.split(" ");
      const param = path.match(/(?<=:)\w+/g)?.at(-1) ?? "none";
      const own = copy ? path.replace(/^\/\w+/, `$&${copy}`) : path;
      return methods.map((method) => ({ method: method as Route["method"], path: own, param }));
    }),
  ).flat();
}

/** On Bun and Deno, `ROUTES` may name a file of lines such as `GET /users/:id` to take the table's place. */
function linesOfOwnTable(): string[] | undefined {
  const file = globalThis.process?.env.ROUTES;
  if (!file) return undefined;
  const text = process.getBuiltinModule("node:fs").readFileSync(file, "utf8");
  return [...text.matchAll(/^([A-Z]+) (\S+)/gm)].map(([, method, path]) => `${path} ${method}`);
}
