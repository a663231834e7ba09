"""A pymodbus server on loopback: 100 holding registers from the command line, and input registers that hold 7."""
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

port, *words = map(int, sys.argv[1:])
device = ModbusSlaveContext(
    hr=ModbusSequentialDataBlock(0, words + [0] * (100 - len(words))),
    ir=ModbusSequentialDataBlock(0, [7] * 100),
    zero_mode=True,
)
context = ModbusServerContext(slaves=device, single=True)
StartTcpServer(context=context, address=("127.0.0.1", port), allow_reuse_address=True)
