// Lists in the styles of vendors and programs. The samples are made up.
import assert from "node:assert/strict";
import { decodePoint } from "../../src/maps/decode";
import type { ImportOptions } from "../../src/maps/import/contract";
import { renamed, without } from "../../src/maps/import/join";
import { importRegisterList } from "../../src/maps/import/register-list";
import { parseMap } from "../../src/maps/parse-map";

const HOLDING: ImportOptions = { table: "holding", numbering: "offset" };

function read(lines: string | string[], options = HOLDING) {
  const imported = importRegisterList(Buffer.from([lines].flat().join("\n")), options);
  parseMap({ points: imported.points, bitWrites: true });
  return {
    ...imported,
    messages: imported.problems.map(({ line, message }) => `${line} ${message.render()}`).join("\n"),
    roles: imported.columns!.map(({ role }) => role).join(" "),
    places: imported.points.map(({ table, start }) => `${table} ${start}`),
    pick: (key: string) => imported.points.map((point) => point[key as keyof typeof point]),
  };
}

describe("the spellings of one imported row", () => {
  const u16 = { dataType: "uint16" };
  const ROWS: [headings: string, cells: string, object][] = [
    ...Object.entries({
      uint16: [
        "U16",
        "UInt_16",
        "unsigned 16-bit integer",
        "16 bit unsigned",
        "enum16",
        "Bitfield16",
        "U_WORD",
        "16位无符号整型",
        "UINT(16)",
      ],
      int16: ["S16", "sunssf", "Signed Int 16", "S_WORD", "int16_t"],
      uint32: ["acc32", "INT32U", "unsigned long"],
      float32: ["IEEE 754", "32-bit float", "FP32"],
      bcd16: ["BCD16"],
    }).flatMap(([dataType, words]) => words.map((word): [string, string, object] => ["type", word, { dataType }])),
    ["type", ">f", { dataType: "float32", order: "ABCD" }],
    ["type", "<H", { ...u16, order: "DCBA" }],
    ["type", ">8s", { dataType: "string", order: "ABCD", length: 4 }],
    ["type", "uint32sb", { dataType: "uint32", order: "BADC" }],
    ["type", "float (word swap)", { dataType: "float32", order: "CDAB" }],
    ["type", "uint8be", { ...u16, order: "ABCD", bits: "0-7" }],
    ["type", "int8le", { dataType: "int16", order: "ABCD", bits: "8-15" }],
    ["type", "string[6]", { dataType: "string", length: 6 }],
    ["type", "char[15]", { dataType: "string", length: 8 }],
    ["type;size", "String(32);16", { dataType: "string", length: 16 }],
    ["type;length", "unsigned;2", { dataType: "uint32" }],
    ["type;signed", "word;yes", { dataType: "int16" }],
    ["type;length;sign", "int;2;unsigned", { dataType: "uint32" }],
    ["type;byte order;word order", "float;big;little", { dataType: "float32", order: "CDAB" }],
    ["type;byte order;word order", "float;little;big", { dataType: "float32", order: "BADC" }],
    ["type;word swap", "float;true", { dataType: "float32", order: "CDAB" }],
    ["type;bit", "word;Bit 3", { ...u16, bit: 3 }],
    ["type;bit", "word;15:8", { ...u16, bits: "8-15" }],
    ["type;bit", "dword;17", { dataType: "uint32", bits: "17-17" }],
    ["type;mask", "word;0x0F00", { ...u16, bits: "8-11" }],
    ...["/10", "÷ 10", "1/10", "x0.1", "10^-1", "10⁻¹", "0.1V", "10 = 1 Hz"].map((cell): [string, string, object] => [
      "type;scale",
      `word;${cell}`,
      { ...u16, scale: 0.1 },
    ]),
    ["type;resolution", "word;0.01", { ...u16, scale: 0.01 }],
    ["type;resolution", "float;0.01", { dataType: "float32" }],
    ["type;format", "U32;FIX2", { dataType: "uint32", scale: 0.01 }],
    ["type;exponent", "word;-2", { ...u16, scale: 0.01 }],
    ["type;formula", "word;(x - 1000) / 10", { ...u16, scale: 0.1, offset: -100 }],
    ["type;formula", "word;-x*0.1*3+2", { ...u16, scale: -0.3, offset: 2 }],
    ["type;formula", "word;x * Math.pow(10, -3)", { ...u16, scale: 0.001 }],
    ["type;formula", "short;(x >> 8) & 0x0F", { ...u16, bits: "8-11" }],
    ["type;transform", "word;scale(0.001)", { ...u16, scale: 0.001 }],
    ...["°C/10", "1/10 °C", "°C (0.1)", "x0.1°C", "[0.1°C]"].map((cell): [string, string, object] => [
      "type;unit",
      `word;${cell}`,
      { ...u16, scale: 0.1, unit: "°C" },
    ]),
    ["type;end", "string;4", { dataType: "string", length: 4 }],
    ["type;end address", "unsigned;2", { dataType: "uint32" }],
    ["type;range;remark", "word;0-100;unsigned, see 3.1", u16],
    ["type;range;scale", "short;-40.0~125.0;0.1", { dataType: "int16", scale: 0.1 }],
    ["type;min;offset", "word;-40;-40", { ...u16, offset: -40, min: -40 }],
    ["type;remark", "word;Bit 0 is set while it runs", u16],
    ["type;unit", "word;1W", { ...u16, unit: "W" }],
    ...['"0=off;1=on"', "0: off, 1: on", "0 - off 1 - on", "0：off，1：on", "0x00=off / 0x01=on", '{"0": "off", "1": "on"}'].map(
      (cell): [string, string, object] => ["type;remark", `word;${cell}`, { ...u16, texts: { 0: "off", 1: "on" } }],
    ),
    ["type;unit", 'word;"1=Error 1: fan;2=uses 0.1V"', { ...u16, texts: { 1: "Error 1: fan", 2: "uses 0.1V" } }],
    ["type;states", 'word;"1=fan;2-5=sensor;6=pump"', { ...u16, texts: { 1: "fan", 6: "pump" } }],
    ...["00: a 01: b 10: c", "0: a, 1-5: b, 6: c", "0: a, 1,2: b", "Bit 0 = a, Bit 1 = b"].map((cell): [string, string, object] => [
      "type;states",
      `word;${cell}`,
      u16,
    ]),
    ["type;states", "bitfield16;0: fan, 1: pump", u16],
    ["type;access;min;max", "short;RW;-5;30", { dataType: "int16", writable: true, min: -5, max: 30 }],
    ["type;access;scale;min;max", "word;RW;0.01;0;10000", { ...u16, scale: 0.01, writable: true }],
    ["type;access", "word;WO", { ...u16, writable: true, readable: false }],
    ["type;access", "word;W", { ...u16, writable: true }],
    ["type;read only", "word;yes", u16],
    ["type;function code", "word;R:03 W:06", { ...u16, writable: true }],
    ["type;NaN", "short;0x7FFF, 0x8000", { dataType: "int16", noValue: "0x7FFF, 0x8000" }],
  ];
  for (const [headings, cells, expected] of ROWS) {
    it(`${headings}: ${cells}`, () => {
      const { points, messages } = read([`name;address;${headings}`, `P;1;${cells}`]);
      assert.deepEqual(points, [{ name: "P", table: "holding", start: 1, ...expected }], messages);
      assert.doesNotMatch(messages, /Check/);
    });
  }

  const QUESTIONED: [string, string[], RegExp][] = [
    ["type,decimals", ["P,1,word,2"], /taken for the scale 0.01/],
    ["type", ["P,1,String(32)"], /taken for 16 registers/],
    ["type,remark", ["P,1,dword,low word first"], /"low word first", which may change/],
    ["type", ["Energy low word,1,dword"], /low word comes first/],
    ["type", ["P,1,float", "Q,2,float"], /starts inside "P"/],
    ["type", ["P,1,float", "Q,2,word"], /"Q" starts inside it/],
    ["type", ["P,1,INT32_LE"], /may mean CDAB/],
    ["type,end", ["P,1,word,4"], /takes 4 registers, but uint16 takes 1/],
    ["type,length", ["P,1,string,16", "Q,9,word,1"], /may count registers or characters/],
    ...["signed", "two's complement", "BCD", "-40~125", "0.00~50.00", "XXX.X", "scaled"].map((cell): [string, string[], RegExp] => [
      "type,remark",
      [`P,1,word,${cell}`],
      /may not fit the type uint16/,
    ]),
    ["type,scale,unit", ["P,1,word,0.1,V", "Q,2,word,,", "R,3,word,1,W"], /the scale of the row above may hold/],
    ["type,min", ["P,1,word,-40"], /"min" is "-40"/],
    ["type,default", ["P,1,word,2.5"], /"default" is "2.5"/],
    ["type", ["Bit 0 Run,1,word", "Bit 1 Fault,1,word"], /"Bit 0 Run", which may not fit/],
    ["type,byte", ["Hour,1,word,high", "Minute,1,word,low"], /"byte" is "high"/],
    ["type,remark", ["P,1,word,1 digit = 5 mV"], /is not applied/],
    ["type,unit (0.1)", ["P,1,word,V"], /the title "unit \(0.1\)"/],
    ["type", ["P,1,float", "Low word first"], /the title "Low word first"/],
    ["type,unit", ["W,1,short,W", "W_SF,2,short,"], /"W_SF" may be its exponent/],
  ];
  for (const [headings, rows, message] of QUESTIONED)
    it(`questions ${rows.join(" | ")}`, () =>
      assert.match(read([`name,address,${headings}`, ...rows]).messages, new RegExp(`Check: .*${message.source}`)));

  it("questions only the rows under a title that states a calculation", () => {
    const { problems } = read("name,address,type\na,1,word\nVoltages in 0.1 V\nb,2,word\nStates\nc,3,word");
    assert.deepEqual(
      problems.flatMap(({ point }) => point ?? []),
      [1],
    );
  });

  it("leaves out the scale 1.000 beside 10 and 100, but not beside 0.100", () => {
    const scales = (other: string) =>
      read(`name\taddress\ttype\tscale\na\t1\tword\t1.000\nb\t2\tword\t10\nc\t3\tword\t${other}`).pick("name");
    assert.deepEqual(
      [scales("100"), scales("0.100")],
      [
        ["b", "c"],
        ["a", "b", "c"],
      ],
    );
  });
});

describe("an imported list's tables and addresses", () => {
  const MIXED = ["name,address,type", "a,30001,word", "b,40002,word", "c,00003,bool", "d,10004,bool", "e,5,bool", "f,50001,word"];

  it("takes each reference's table from its first digit, whichever table was chosen", () => {
    for (const table of [undefined, "holding", "coil"] as const) {
      const { places, messages } = read(MIXED, { numbering: "reference", table });
      assert.deepEqual(places, ["input 0", "holding 1", "coil 2", "discrete 3", "coil 4"]);
      assert.match(messages, /^7 Left out: address is "50001", but must be a reference number[^\n]*$/);
    }
  });

  it("takes no list of 3xxxx for input registers if the user says that it has holding registers", () => {
    assert.deepEqual(read("name,address,type\na,32080,word", { numbering: "reference", table: "holding" }).points, []);
  });

  it("counts in each of the four numberings", () => {
    const starts = (["offset", "from-1", "reference", "reference-0"] as const).map(
      (numbering) => read("name,address,type\na,40001,word", { table: "holding", numbering }).points[0].start,
    );
    assert.deepEqual(starts, [40001, 40000, 0, 1]);
    const { places, messages } = read("name,address,type\na,0,word\nb,0x10,word", { table: "input", numbering: "from-1" });
    assert.deepEqual([places, /^2 Left out.*from 1 to 65536/.test(messages)], [["input 15"], true]);
  });

  it("takes 0x0001 for a coil beside 4x0001", () => {
    assert.deepEqual(read("name,address,type\na,4x0001,word\nb,0x0010,bool", { numbering: "from-1" }).places, ["holding 0", "coil 9"]);
  });

  it("takes the table from a reference beside a hex offset, and passes over an offset that repeats the address", () => {
    assert.deepEqual(read("name,register,address (hex),type\na,30011,000A,word\nb,40001,0000,word", {}).places, ["input 10", "holding 0"]);
    const { pick, roles } = read("name,register,offset,type\na,40001,0,word\nb,40002,1,word\nc,40011,10,word", { numbering: "reference" });
    assert.deepEqual([pick("start"), pick("offset").join(""), roles], [[0, 1, 10], "", "name address ignore type"]);
  });

  it("takes the tables from titles, but does not let one title overrule the user", () => {
    const list = [
      "3.1 Holding registers (4x)",
      "name,address,type",
      "Set,1,word",
      "Input",
      "Limit,2,word",
      "Input Registers,,",
      "Temp,1,word",
    ];
    assert.deepEqual(read(list).places, ["holding 1", "holding 2", "input 1"]);
    assert.deepEqual(read(list.slice(0, 3), { ...HOLDING, table: "input" }).points, []);
  });

  it("reads a bit in the address of a boolean, unless a spreadsheet may have dropped its zero", () => {
    const { pick, messages } = read("name,address,type\na,7.0,bool\nb,7.1,bool\nc,7.9,bool\nd,7.1,bool\ne,8.1,word");
    assert.deepEqual(pick("bit"), [0, 1, 9]);
    assert.match(messages, /^5 Left out: .*bit 10\n6 Left out/);
  });

  it("leaves out the second word of a value that has a row for each", () => {
    assert.deepEqual(read("name,address,type\nEnergy H,1,U32\nEnergy L,2,U32\nPower,3,U32").pick("start"), [1, 3]);
  });

  it("tells lengths in bytes, and what a string's size counts, by the other rows", () => {
    assert.deepEqual(read("name,address,type,size\na,0,float,4\nb,2,word,2\nc,3,dword,4\nd,5,string,8").pick("length").at(-1), 4);
    assert.deepEqual(read("name,address,type\na,0,string[12]\nb,6,word\nc,9,string[4]").pick("length"), [6, undefined, 2]);
    assert.deepEqual(read("name,address,type\na,0,string(12)\nb,12,word").pick("length"), [12, undefined]);
  });

  it("takes the rows of the device that is asked for", () => {
    const { pick, devices } = read("slave,name,address,type\n1,a,0,word\n2,b,0,word", { ...HOLDING, device: "2" });
    assert.deepEqual([pick("name"), devices], [["b"], ["1", "2"]]);
  });
});

describe("an imported list's columns", () => {
  const BARE = [
    "svc.tank,/Level,d,%,3004,uint16,10,R",
    "svc.tank,/Status,u,0=OK;1=Open circuit,3007,uint16,1,R",
    "svc.tank,/Serial,s,,3008,string[6],1,R",
    "svc.tank,/Limit,d,A DC,3014,int16,0.1,W",
  ];

  it("are found by their cells in a list without headings, and its scaled rows wait for their meaning", () => {
    const { roles, headingLine, messages, pick } = read(BARE);
    assert.deepEqual([headingLine, roles], [0, "ignore name ignore unit address type scale access"]);
    assert.match(messages, /^1 Left out: "#7" is "10", which may multiply or divide/);
    assert.deepEqual(pick("name"), ["/Status", "/Serial"]);
    assert.match(read(BARE.map((row) => row.replace("0.1", "0.5"))).messages, /^1 Check: "#7" is "10"/);
  });

  it("may have a heading over two columns, with their bases below", () => {
    const { places, messages } = read("Name,Address,,Type\n,Hex,Dec,\na,0010,16,word", { table: "holding" });
    assert.deepEqual(places, ["holding 16"]);
    assert.match(messages, /^1 The addresses are taken from the column "Address Hex"[^\n]*$/);
  });

  it("are counted from the first cell of a table in Markdown, whose marks are dropped", () => {
    const list = "| Nr | Name | Type |\n|---|---|---|\n| 7 | `flow` | **word** |";
    assert.deepEqual(read(list, { ...HOLDING, columns: { 1: "address" } }).points, [
      { name: "flow", table: "holding", start: 7, dataType: "uint16" },
    ]);
  });

  it("take the roles that the user gives", () => {
    const { points, messages } = read(BARE, { ...HOLDING, headingLine: 0, columns: { 7: "scale" }, scaleMeans: "divide" });
    assert.equal(messages, "");
    assert.deepEqual(points, [
      { name: "/Level", table: "holding", start: 3004, dataType: "uint16", scale: 0.1, unit: "%" },
      { name: "/Status", table: "holding", start: 3007, dataType: "uint16", texts: { 0: "OK", 1: "Open circuit" } },
      { name: "/Serial", table: "holding", start: 3008, dataType: "string", length: 6 },
      { name: "/Limit", table: "holding", start: 3014, dataType: "int16", scale: 10, unit: "A DC", writable: true },
    ]);
  });

  it("give the same points when the roles that were found are sent back", () => {
    const list = "_address,name,type,factor,formula,signed,word swap,writable\n1,a,dword,1,x/10,yes,yes,yes";
    const found = read(list);
    const columns = Object.fromEntries(found.columns!.map(({ number, role }) => [number, role]));
    assert.deepEqual([found.points.length, read(list, { ...HOLDING, columns }).points], [1, found.points]);
  });

  it("lose a role to the column that the user gives it, and are not questioned once ignored", () => {
    const list = "name,address,wire,type,gain,slave\na,40001,0,word,10,1\nb,40002,1,word,10,2";
    const { pick, messages } = read(list, { ...HOLDING, columns: { 2: "ignore", 3: "address", 5: "ignore", 6: "ignore" } });
    assert.deepEqual([pick("start"), messages], [[0, 1], ""]);
  });

  it("are refused, with what was found, if row numbers are all that could be the address", () => {
    const list = "Titel\nLp,Nazwa,Rodzaj\n1,a,word\n2,b,word\n3,c,word";
    assert.throws(
      () => read(list),
      ({ needs, outline }) => needs[0] === "columns" && outline.headingLine === 2 && outline.columns[2].role === "type",
    );
    assert.throws(() => read(list, { headingLine: 9 }), /no row starts on that line/);
    assert.throws(() => read(list, { columns: { 9: "address" } }), /only 3 columns/);
  });

  it("leave a gain's rows out until it is said to divide", () => {
    const list = ["| Signal | RW | Type | Gain | Address | Qty |", "|---|---|---|---|---|---|", "| U | RO | I16 | 10 | 31000 | 1 |"];
    assert.deepEqual([read(list).points, read(list).scaleExample?.unclear], [[], true]);
    assert.deepEqual(read(list, { ...HOLDING, scaleMeans: "divide" }).pick("scale"), [0.1]);
  });

  it("ask about unknown words, and take the answers", () => {
    const list = "name,address,type,table,access\na,1,s8,RO_REG,R\nb,2,s8,RO_REG,R\nc,3,,holding,R\nd,4,word,holding,setting";
    const asked = (options: ImportOptions) => read(list, options).unknownWords.map(({ kind, word, rows }) => `${kind} ${word} ${rows}`);
    assert.deepEqual(asked(HOLDING), ["table RO_REG 2", "type  1", "access setting 1"]);
    const words = { type: { S8: "int16", "": "uint16" }, table: { RO_REG: "input" }, access: { setting: "read-write" } };
    const { places, pick, unknownWords } = read(list, { ...HOLDING, words });
    assert.deepEqual([places, unknownWords], [["input 1", "input 2", "holding 3", "holding 4"], []]);
    assert.deepEqual([pick("dataType").join(), pick("writable")[3]], ["int16,int16,uint16,uint16", true]);
  });

  it("keep a cell that only starts with a quotation mark", () => {
    for (const separator of ["\t", ";", ","]) {
      const list = ["name|address|type", '"Auto" mode|1|word', 'Pipe 2"|2|word', '"a ""b"""|3|word'].map((row) =>
        row.replaceAll("|", separator),
      );
      assert.deepEqual(read(list).pick("name"), ['"Auto" mode', 'Pipe 2"', 'a "b"']);
    }
    assert.deepEqual(read('name\taddress\ttype\n"Auto\t1\tword\nb\t2\tword').pick("name"), ['"Auto', "b"]);
  });

  it("follow VOLTTRON's driver in its own files", () => {
    const list = [
      "Volttron Point Name,Modbus Register,Writable,Point Address",
      "a,>f,FALSE,1",
      "b,>f,TRUE,3",
      "c,BOOL,TRUE,1",
      "d,BOOL,FALSE,1",
    ];
    assert.deepEqual(read(list, { numbering: "offset" }).places, ["input 1", "holding 3", "coil 1", "discrete 1"]);
    assert.match(read(list).messages, /^2 Check: VOLTTRON reads this row from the table input, not holding$/);
  });
});

describe("an imported list's scale registers", () => {
  const SUNSPEC = ["Address,Name,Type,Scale Factor", "0,ID,uint16,", "1,W,int16,W_SF", "2,W_SF,sunssf,", "3,ID,uint16,", "4,W,int16,W_SF"];
  const valuesOf = (points: unknown, registers: number[]) => parseMap({ points }).points.map((point) => decodePoint(point, registers, 0));

  it("are those of the row's own model", () => {
    const { points } = read([...SUNSPEC, "5,Hz,uint16,", "6,VA,uint16,", "7,W_SF,sunssf,"]);
    assert.deepEqual(valuesOf(points, [101, 524, 0xffff, 201, 524, 0, 0, 2]), [101, 52.4, -1, 201, 52400, 0, 0, 2]);
  });

  it("take their rows with them if they are missing or out of reach", () => {
    assert.match(read(SUNSPEC.slice(0, 3)).messages, /^3 Left out: its exponent is "W_SF", but no such row/);
    assert.match(read([...SUNSPEC.slice(0, 3), "200,W_SF,sunssf,"]).messages, /^3 Left out: .*no read can hold/);
    assert.match(read([...SUNSPEC, "7,W_SF,int,"]).messages, /6 Left out: its exponent is "W_SF", but no such row/);
    assert.match(read(SUNSPEC).messages, /6 Left out: its exponent is "W_SF"/);
  });

  it("are found in ioBroker's formula, which overrules the factor", () => {
    const list = [
      "_address\tname\ttype\tfactor\tformula\tisScale",
      "40001\tI\tuint16be\t5\tx * Math.pow(10, sf['40002'])\tfalse",
      "40002\tSF\tint16be\t1\t\ttrue",
      "40003\tT\tuint16be\t5\t\tfalse",
      "97601\t\tuint16be\t1\t\tfalse",
    ];
    const { points } = read(list, { table: "holding", numbering: "reference" });
    assert.deepEqual(valuesOf(points.slice(0, 3), [524, 0xfffe, 3]), [5.24, -2, 15]);
    assert.deepEqual([points[3].name, points[3].start], ["97601", 57600]);
  });

  it("stay with their rows when names get a number in the map, and when rows are skipped", () => {
    const { points } = read(SUNSPEC.slice(0, 4));
    assert.equal(renamed(points, ["W_SF"])[1].exponent, "W_SF (2)");
    assert.deepEqual(without(points, new Set([2])), points.slice(0, 1));
  });
});
