#pragma once

#include "protocol/codec.hpp"

namespace gate485::shinko {

inline constexpr unsigned most_items = 100;

const Codec& codec();

}  // namespace gate485::shinko
