"""A slave that is not ours, at address 1: pymodbus_slave.py PORT rtu|ascii. Register n is n."""

import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer


async def serve(port, protocol):
    tables = {"hr": range(200), "ir": range(200), "co": [0] * 200, "di": [0, 1] * 100}
    blocks = {name: ModbusSequentialDataBlock(0, list(values)) for name, values in tables.items()}
    context = ModbusServerContext({1: ModbusSlaveContext(**blocks, zero_mode=True)}, single=False)
    framer = {"rtu": ModbusRtuFramer, "ascii": ModbusAsciiFramer}[protocol]
    server = ModbusSerialServer(context, framer, port=port, baudrate=19200)
    await server.start()
    print("ready", flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
