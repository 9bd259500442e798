"""pymodbus 3.12 as a peer. Usage: pymodbus-server.py PORT REGISTERS, on loopback. REGISTERS is JSON: the holding registers from 0."""
import json
import os
import sys

from pymodbus.datastore import ModbusDeviceContext, ModbusSequentialDataBlock, ModbusServerContext
from pymodbus.server import StartTcpServer

# A block's addresses count from 1.
device = ModbusDeviceContext(hr=ModbusSequentialDataBlock(1, json.loads(sys.argv[2])))
print(f"pid {os.getpid()}.", flush=True)
StartTcpServer(ModbusServerContext(device, single=True), address=("127.0.0.1", int(sys.argv[1])))
