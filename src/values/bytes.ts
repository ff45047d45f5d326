/** Whether a value is a file or a buffer, which is sent as it is and has no fields. */
export function isBytes(data: unknown): data is Blob | BufferSource {
  return data instanceof Blob || data instanceof ArrayBuffer || ArrayBuffer.isView(data);
}
