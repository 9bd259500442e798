// What register lists call reading and writing.
import type { Access } from "../contract";
import { dictionary, plain } from "./spelling";

/** `writable` leaves open whether the register can be read: Victron's list marks every setting with a bare W. */
const ACCESS = dictionary<Access | "writable">({
  read: "r ro rd read readonly lesen nurlesen 读 只读 可读",
  "read-write": "rw wr readwrite writeread readandwrite writable writeable lesenschreiben 读写 可读写 可读可写 可写",
  write: "wo writeonly 只写",
  writable: "w write schreiben 写",
});

export const accessNamed = (text: string): Access | "writable" | undefined => ACCESS.get(plain(text));
