// One process and one api behind two ports, so that every protocol uses up the same count.
import { serve } from "srvx/node";
import api from "./api.ts";
import { createGrpcServer } from "./grpc.ts";

const { HOST = "127.0.0.1", PORT = 8787, GRPC_PORT = 50051, READER_TOKEN, STAFF_TOKEN } = process.env;
const env = { READER_TOKEN, STAFF_TOKEN };

createGrpcServer((request, runtime) => api.fetch(request, env, runtime)).listen(Number(GRPC_PORT), HOST, () => {
  console.log(`gRPC on ${HOST}:${GRPC_PORT}`);
  serve({
    hostname: HOST,
    port: PORT,
    // With it, a signal would close this server alone and leave the process running.
    gracefulShutdown: false,
    fetch: (request) => api.fetch(request, env, { remoteAddr: { hostname: request.ip } }),
  });
});
