"""pymodbus's RTU server as unit 1. Usage: rtu_server.py DEVICE TABLES, where TABLES is JSON: {"co": [], "di": [], "hr": [], "ir": []}.

Prints each write that it is given as a line of JSON: [function code, start, values].
"""
import asyncio
import json
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer


class Unit(ModbusSlaveContext):
    def setValues(self, function_code, start, values):
        super().setValues(function_code, start, values)
        print(json.dumps([function_code, start, values]), flush=True)


async def serve(device, tables):
    unit = Unit(zero_mode=True, **{name: ModbusSequentialDataBlock(0, values) for name, values in tables.items()})
    server = ModbusSerialServer(ModbusServerContext(slaves={1: unit}, single=False), ModbusRtuFramer, port=device, baudrate=9600)
    await server.start()
    print("serving", file=sys.stderr, flush=True)
    await server.serve_forever()


asyncio.run(serve(sys.argv[1], json.loads(sys.argv[2])))
