"""pymodbus's client. Usage: modbus_client.py tcp PORT STEPS on loopback, or modbus_client.py rtu DEVICE STEPS.

STEPS is JSON: a list of [unit, function code, start, count or values]. Prints the results as JSON, as masters.ts describes them.
"""
import json
import sys

from pymodbus.client import ModbusSerialClient, ModbusTcpClient

framing, place, steps = sys.argv[1:]
client = ModbusTcpClient("127.0.0.1", port=int(place), timeout=10) if framing == "tcp" else ModbusSerialClient(place, baudrate=9600, timeout=10)
CALLS = {
    1: client.read_coils,
    2: client.read_discrete_inputs,
    3: client.read_holding_registers,
    4: client.read_input_registers,
    5: client.write_coil,
    6: client.write_register,
    15: client.write_coils,
    16: client.write_registers,
}


def result(unit, code, start, given):
    reply = CALLS[code](start, given[0] if code in (5, 6) else given, slave=unit)
    if reply.isError():
        return f"exception {reply.exception_code}" if hasattr(reply, "exception_code") else str(reply)
    if code > 4:
        return "written"
    return [int(bit) for bit in reply.bits[:given]] if code <= 2 else reply.registers


client.connect()
print(json.dumps([result(*step) for step in json.loads(steps)]))
