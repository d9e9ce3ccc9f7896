#pragma once

#include <memory>

#include "sim/instrument.hpp"

namespace gate485::sim {

// Every standard function, and addresses 0-9999 in each table. At the start holding register n
// is 1000 * address + n, input register n is 10000 more, coils are off and odd inputs are on.
// Input register 9999 counts seconds. Files 1 and 2 have 10000 records each, and the queue at
// holding register n is that register as its count and those after it as its values.
std::unique_ptr<Instrument> make_generic(SlaveAddress address);

// The ovens start settled at 600 degrees, and the turbidity meter at 10.0.
std::unique_ptr<Instrument> make_qtc1();
std::unique_ptr<Instrument> make_qdm1();
std::unique_ptr<Instrument> make_bcx2();
std::unique_ptr<Instrument> make_bcx2_jc();
std::unique_ptr<Instrument> make_wil_101_tu();

}  // namespace gate485::sim
