#include <modbus.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>

// An RTU slave that is not ours, at address 1 on the port given. Register n starts at n.
int main(int argc, char** argv) {
  constexpr int size = 200;
  modbus_t* modbus = argc == 2 ? modbus_new_rtu(argv[1], 19200, 'N', 8, 1) : nullptr;
  if (modbus == nullptr || modbus_set_slave(modbus, 1) != 0 || modbus_connect(modbus) != 0)
    return 1;
  modbus_mapping_t* memory = modbus_mapping_new(size, size, size, size);
  for (std::uint16_t n = 0; n < size; ++n) {
    memory->tab_registers[n] = memory->tab_input_registers[n] = n;
    memory->tab_input_bits[n] = n % 2;
  }
  std::puts("ready");
  std::fflush(stdout);

  std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
  for (int length = 0; length >= 0 || errno >= MODBUS_ENOBASE || errno == ETIMEDOUT;) {
    length = modbus_receive(modbus, request.data());
    if (length > 0) modbus_reply(modbus, request.data(), length, memory);
  }
  modbus_mapping_free(memory);
  modbus_free(modbus);
}
