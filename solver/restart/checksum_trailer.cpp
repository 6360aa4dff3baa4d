#include "solver/restart/checksum_trailer.hpp"

#include <fcntl.h>

#include <array>
#include <cstring>

#include "kernels/math/random.hpp"

namespace khamsin {
namespace {

constexpr std::string_view mark = "KHAMSEAL";
constexpr Index trailer_size = 24, word_size = 8;

/// Of each 8-byte word, hashed with its position.
std::uint64_t sum_of(const void* bytes, Index count, Index position) {
  std::uint64_t sum = 0;
  for (Index at = 0; at < count; at += word_size) {
    std::uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(bytes) + at, word_size);
    sum += hash_bits(word ^ hash_bits(position + at));
  }
  return sum;
}

/// This rank's share of the sum over the first `length` bytes, but for those that are skipped.
std::uint64_t sum_by_reading(const Path& path, Index length, std::map<Index, Index> skipped,
                             const Communicator& ranks) {
  constexpr Index piece = Index{1} << 20;
  const RawFile file(path, O_RDONLY);
  skipped[length] = length;
  std::uint64_t sum = 0;
  Index start = 0, pieces = 0;
  for (const auto& [end, next] : skipped) {
    for (; start < end; start += piece) {
      if (pieces++ % ranks.size() != ranks.rank()) continue;
      std::string bytes = file.read(start, lesser(piece, end - start));
      bytes.resize((bytes.size() + word_size - 1) / word_size * word_size);
      sum += sum_of(bytes.data(), size_of(bytes), start);
    }
    start = next;
  }
  return sum;
}

/// The mark, the length, and the total of the ranks' sums.
std::string trailer_of(Index length, std::uint64_t sum, const Communicator& ranks) {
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

template <class Row>
void Checksum::add_rows(Index start, const Slab& slab, const Row& row) {
  const Index whole = word_size * Slab::whole(slab.shape).size(), length = slab.extent.back();
  if (whole == 0 || start % word_size != 0) return;
  arrays_[start] = start + whole;
  summed_bytes_ += word_size * slab.size();
  for (Index n = 0; n * length < slab.size(); ++n) {
    Index first = slab.offset.back(), stride = 1, left = n;
    for (int axis = count_of(slab.shape) - 2; axis >= 0; --axis) {
      stride *= slab.shape[axis + 1];
      first += stride * (slab.offset[axis] + left % slab.extent[axis]);
      left /= slab.extent[axis];
    }
    sum_ += sum_of(row(n), word_size * length, start + word_size * first);
  }
}

void Checksum::add(Index start, const Slab& slab, const std::vector<double>& values) {
  add_rows(start, slab, [&](Index n) { return &values[n * slab.extent.back()]; });
}

void Checksum::add(Index start, const Slab& slab, const StridedPoints& values) {
  add_rows(start, slab, [&](Index n) {
    const Index i = values.first[0] + n / slab.extent[1], j = values.first[1] + n % slab.extent[1];
    return values.data + (i * values.shape[1] + j) * values.shape[2] + values.first[2];
  });
}

void Checksum::append_to(const Path& file, const Communicator& ranks) const {
  const Index length = size_on_root(file, ranks);
  Index in_arrays = 0;
  for (const auto& [start, end] : arrays_) in_arrays += end - start;
  // Only the file knows what stands in a part of an array that no rank wrote.
  const std::uint64_t sum = ranks.sum(summed_bytes_) == in_arrays
                                ? sum_ + sum_by_reading(file, length, arrays_, ranks)
                                : sum_by_reading(file, length, {}, ranks);
  const std::string trailer = trailer_of(length, sum, ranks);
  if (ranks.is_root()) RawFile(file, O_WRONLY | O_APPEND).append(trailer);
}

bool has_valid_checksum(const Path& file, const Communicator& ranks) {
  const Index length = size_on_root(file, ranks) - trailer_size;
  if (length <= 0) return false;
  const bool matches = trailer_of(length, sum_by_reading(file, length, {}, ranks), ranks) ==
                       RawFile(file, O_RDONLY).read(length, trailer_size);
  return ranks.sum(matches ? 0 : 1) == 0;
}

}  // namespace khamsin
