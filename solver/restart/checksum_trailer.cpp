#include "solver/restart/checksum_trailer.hpp"

#include <fcntl.h>

#include <array>
#include <cstring>

#include "kernels/math/random.hpp"

namespace khamsin {
namespace {

constexpr std::string_view mark = "KHAMSEAL";
constexpr Index trailer_size = 24;

/// The trailer for the first `length` bytes: the mark, the length, and a sum of each 8-byte word hashed with
/// its position.
std::string trailer_of(const Path& path, Index length, const Communicator& ranks) {
  constexpr Index piece = Index{1} << 20;
  const RawFile file(path, O_RDONLY);
  std::uint64_t sum = 0;
  for (Index start = piece * ranks.rank(); start < length; start += piece * ranks.size()) {
    std::string bytes = file.read(start, lesser(piece, length - start));
    bytes.resize((bytes.size() + 7) / 8 * 8);
    for (Index at = 0; at < size_of(bytes); at += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, &bytes[at], 8);
      sum += hash_bits(word ^ hash_bits(start + at));
    }
  }
  std::array<Index, 2> halves{static_cast<Index>(sum >> 32),
                              static_cast<Index>(sum & 0xffffffff)};  // so that MPI's sum cannot overflow
  ranks.sum(halves);
  const std::array<std::uint64_t, 2> numbers{static_cast<std::uint64_t>(length),
                                             (static_cast<std::uint64_t>(halves[0]) << 32) + halves[1]};
  return std::string(mark).append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers);
}

Index size_on_root(const Path& file, const Communicator& ranks) {
  return ranks.sum(ranks.is_root() ? RawFile(file, O_RDONLY).size() : 0);
}

}  // namespace

void append_checksum(const Path& file, const Communicator& ranks) {
  const std::string trailer = trailer_of(file, size_on_root(file, ranks), ranks);
  if (ranks.is_root()) RawFile(file, O_WRONLY | O_APPEND).append(trailer);
}

bool has_valid_checksum(const Path& file, const Communicator& ranks) {
  const Index length = size_on_root(file, ranks) - trailer_size;
  if (length <= 0) return false;
  const bool matches = trailer_of(file, length, ranks) == RawFile(file, O_RDONLY).read(length, trailer_size);
  return ranks.sum(matches ? 0 : 1) == 0;
}

}  // namespace khamsin
