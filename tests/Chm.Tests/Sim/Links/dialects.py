"""pymodbus on loopback, with x at address 0 and the write-only u at 2, both of one type and byte order.

    dialects.py serve PORT TYPE ORDER FUNCTION X    holds X, takes only that write function, and prints each u
    dialects.py drive PORT TYPE ORDER FUNCTION U    writes U, and prints x and which requests were refused
"""
import sys

from pymodbus.client import ModbusTcpClient
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder, BinaryPayloadDecoder
from pymodbus.server import StartTcpServer

role, port, kind, order, function, value = sys.argv[1:]
endian = {"byteorder": "<" if order in ("BADC", "DCBA") else ">", "wordorder": "<" if order in ("CDAB", "DCBA") else ">"}
suffix = "32bit_" + kind.removesuffix("32")


def encode(text):
    builder = BinaryPayloadBuilder(**endian)
    getattr(builder, "add_" + suffix)(float(text) if kind == "float32" else int(text))
    return builder.to_registers()


def decode(words):
    return getattr(BinaryPayloadDecoder.fromRegisters(words, **endian), "decode_" + suffix)()


class Device(ModbusSlaveContext):
    def validate(self, code, address, count=1):
        return address + count <= 2 if code == 3 else code == int(function) and 2 <= address <= 4 - count

    def setValues(self, code, address, values):
        super().setValues(code, address, values)
        if address + len(values) == 4:
            print(decode(self.getValues(3, 2, 2)), flush=True)


def serve():
    device = Device(hr=ModbusSequentialDataBlock(0, encode(value) + [0, 0]), zero_mode=True)
    StartTcpServer(context=ModbusServerContext(slaves=device, single=True), address=("127.0.0.1", int(port)))


def drive():
    client = ModbusTcpClient("127.0.0.1", port=int(port), timeout=20)
    words = encode(value)
    refused = {
        "6": any([client.write_register(2 + i, word, slave=1).isError() for i, word in enumerate(words)]),
        "16": client.write_registers(2, words, slave=1).isError(),
        "read": client.read_holding_registers(2, 2, slave=1).isError(),
    }
    print(decode(client.read_holding_registers(0, 2, slave=1).registers), *[name for name in refused if refused[name]])


serve() if role == "serve" else drive()
