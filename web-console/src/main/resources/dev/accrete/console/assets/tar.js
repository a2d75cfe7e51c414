const BLOCK = 512;
const utf8 = new TextEncoder();

function header(kind, size) {
  const block = new Uint8Array(BLOCK);
  const put = (text, at) => block.set(utf8.encode(text), at);
  put("file", 0);
  put(size.toString(8).padStart(11, "0"), 124);
  put(" ".repeat(8), 148); // the checksum's own place counts as spaces
  put(kind, 156);
  put("ustar\u000000", 257);
  put(block.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0") + "\0", 148);
  return block;
}

function entry(kind, content, size) {
  return [header(kind, size), content, new Uint8Array((BLOCK - (size % BLOCK)) % BLOCK)];
}

/** A pax record holds a name of any length and script. Its length counts its own digits. */
function nameRecord(path) {
  const rest = ` path=${path}\n`;
  const bytes = utf8.encode(rest).length;
  const length = bytes + String(bytes + String(bytes).length).length;
  return entry("x", utf8.encode(length + rest), length);
}

/** A tar stream of [path, File] pairs. The files stay on disk until they are sent. */
export function tar(files) {
  const parts = files.flatMap(([path, file]) => [...nameRecord(path), ...entry("0", file, file.size)]);
  return new Blob([...parts, new Uint8Array(2 * BLOCK)], { type: "application/x-tar" });
}
