// Is sent the compiled module, and then answers each request in order.

import { Instance } from "./instance";
import type { Request } from "./protocol";

onmessage = ({ data: module }: MessageEvent<WebAssembly.Module>) => {
  const instance = new Instance(module);
  onmessage = ({ data: request }: MessageEvent<Request>) => postMessage(instance.answer(request));
};
