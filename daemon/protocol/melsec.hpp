#pragma once

#include <optional>
#include <string>

#include "base/time.hpp"
#include "protocol/pdu.hpp"

// The PLC's side of Mitsubishi's 1C frame, format 4, with the commands QR and QW on D registers.
namespace gate485::melsec {

enum class Refusal : std::uint8_t {
  sum = 0x02,
  protocol = 0x03,
  content = 0x06,  // command, count or device
  character = 0x07,
  pc_number = 0x10,
};

// The first thing in a stream of bytes.
struct Piece {
  enum Kind {
    noise,
    request,  // ENQ to CR LF
    answer,   // STX, ACK or NAK to CR LF
    cancel,   // EOT or CL, and CR LF
  } kind = noise;
  std::size_t size = 0;  // 0 until its end has come
};

struct Request {
  SlaveAddress station{};
  Duration wait{};                 // the least delay before the answer
  std::optional<Refusal> refusal;  // with one, the rest means nothing
  RegisterRange range;
  Values words;  // to write; empty for a read
};

// Takes at least one byte. A piece ends within a bounded number of them.
Piece next_piece(ByteView heard);
// These take a whole piece, and give nothing if its station number cannot be read.
std::optional<SlaveAddress> station_of(ByteView frame);
std::optional<Request> parse_request(ByteView frame);

// For people: "read D1000-D1009", "done". Takes a whole piece; empty where the bytes say it all.
std::string describe(ByteView frame);

Bytes data_frame(SlaveAddress station, ValueView words);
Bytes done_frame(SlaveAddress station);
Bytes refusal_frame(SlaveAddress station, Refusal refusal);

}  // namespace gate485::melsec
