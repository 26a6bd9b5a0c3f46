// Calls the WebAssembly module, as bindings/wasm/src/exports.rs describes.

import { type Ops, parseReply, type Reply, type Request } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  resize_buffer(length: number): number;
  buffer_length(): number;
  answer(): void;
}

export class Instance {
  private exports: Exports | undefined;

  constructor(private readonly module: WebAssembly.Module) {}

  /** Blocks until there is an answer. */
  answer<Op extends keyof Ops>(request: Request<Op>): Reply<Op> {
    const exports = (this.exports ??= this.instantiate());
    try {
      const bytes = new TextEncoder().encode(JSON.stringify(request));
      buffer(exports, bytes.length).set(bytes);
      exports.answer();
      return parseReply(read(exports));
    } catch (trap) {
      this.exports = undefined;
      // An allocation that fails is no panic, and leaves no message.
      const cause = read(exports) || `probably out of memory; ${String(trap)}`;
      return { error: `no verdict: the checker failed (${cause})` };
    }
  }

  private instantiate(): Exports {
    return new WebAssembly.Instance(this.module).exports as unknown as Exports;
  }
}

function buffer(exports: Exports, length: number): Uint8Array {
  // An address above 2 GiB arrives as a negative number. The call may replace `memory.buffer`.
  const address = exports.resize_buffer(length) >>> 0;
  return new Uint8Array(exports.memory.buffer, address, length);
}

function read(exports: Exports): string {
  return new TextDecoder().decode(buffer(exports, exports.buffer_length()));
}
