import type { D1Database, Queue } from "@cloudflare/workers-types";

export interface Env {
  DB: D1Database;
  REPORTS: Queue<Job>;
  API_TOKEN: string;
  CALLBACK_ORIGINS: string;
  CALLBACK_SECRET: string;
  RETRY_SECONDS: number;
}

/** A message on the queue. `url` is the report's own address, which only a request knows. */
export interface Job {
  id: string;
  url: string;
}

export interface Report {
  id: string;
  upTo: number;
  status: "pending" | "done" | "failed";
  primes: number | null;
  callback: string | null;
  callbackStatus: "pending" | "delivered" | "failed" | null;
}

export function findReport({ DB }: Env, id: string): Promise<Report | null> {
  return DB.prepare("SELECT * FROM reports WHERE id = ?").bind(id).first<Report>();
}

/** The slash after the origin rules out a longer host, another port and a user name. */
export function mayCallBack({ CALLBACK_ORIGINS }: Env, address: string): boolean {
  const origins = CALLBACK_ORIGINS.split(" ").filter(Boolean);
  return origins.some((origin) => new URL(address).href.startsWith(`${new URL(origin).origin}/`));
}
