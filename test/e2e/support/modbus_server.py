"""pymodbus's server. Usage: modbus_server.py rtu|ascii DEVICE UNITS, or modbus_server.py tcp PORT UNITS, on loopback.

UNITS is JSON, as pymodbus.ts describes it. Prints each write that it is given as a line of JSON: [function code, start, values].
"""
import asyncio
import json
import struct
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.device import ModbusDeviceIdentification
from pymodbus.framer.ascii_framer import ModbusAsciiFramer
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer


class Unit(ModbusSlaveContext):
    def setValues(self, function_code, start, values):
        super().setValues(function_code, start, values)
        print(json.dumps([function_code, start, values]), flush=True)


def cells(entry):
    if not isinstance(entry, dict):
        return [entry]
    code, order = entry["format"], entry.get("order", "ABCD")
    value = entry["value"].encode() if code.endswith("s") else (float if code in "efd" else int)(entry["value"])
    packed = struct.pack(">" + code, value)
    words = struct.unpack(("<" if order in ("BADC", "DCBA") else ">") + "H" * (len(packed) // 2), packed)
    return words[::-1] if order in ("CDAB", "DCBA") else words


def unit_of(tables):
    blocks = {name: ModbusSequentialDataBlock(0, [cell for entry in entries for cell in cells(entry)]) for name, entries in tables.items()}
    return Unit(zero_mode=True, **blocks)


async def serve(framing, place, units):
    context = ModbusServerContext(slaves={int(number): unit_of(tables) for number, tables in units.items()}, single=False)
    identity = ModbusDeviceIdentification(info={0: "Vendor", 1: "P1", 2: "1.0"})
    if framing != "tcp":
        framer = ModbusRtuFramer if framing == "rtu" else ModbusAsciiFramer
        server = ModbusSerialServer(context, framer, identity=identity, port=place, baudrate=9600)
        await server.start()
        serving = server.serve_forever()
    else:
        server = ModbusTcpServer(context, identity=identity, address=("127.0.0.1", int(place)))
        serving = asyncio.create_task(server.serve_forever())
        while not (serving.done() or server.server and server.server.is_serving()):
            await asyncio.sleep(0.01)
        if serving.done():
            serving.result()
    print("serving", file=sys.stderr, flush=True)
    await serving


asyncio.run(serve(sys.argv[1], sys.argv[2], json.loads(sys.argv[3])))
