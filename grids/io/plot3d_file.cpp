#include "grids/io/plot3d_file.hpp"

#include <algorithm>
#include <cstring>
#include <optional>

#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

template <class T>
T unpack(std::string_view bytes, Index at, bool swapped) {
  std::array<char, sizeof(T)> raw{};
  std::memcpy(raw.data(), bytes.data() + at, sizeof(T));
  if (swapped) std::reverse(raw.begin(), raw.end());
  T value{};
  std::memcpy(&value, raw.data(), sizeof(T));
  return value;
}

/// One way to read the file as a row of numbers. Places and sizes are in numbers for text, else in bytes.
struct Encoding {
  const std::vector<double>* text = nullptr;
  std::string_view bytes;
  bool swapped = false;
  int integer_size = 1, real_size = 1;

  Index size() const { return text != nullptr ? size_of(*text) : size_of(bytes); }
  double integer(Index at) const {
    return text != nullptr ? (*text)[at] : unpack<std::int32_t>(bytes, at, swapped);
  }
  double real(Index at) const {
    if (text != nullptr) return (*text)[at];
    return real_size == 4 ? unpack<float>(bytes, at, swapped) : unpack<double>(bytes, at, swapped);
  }
};

/// A guess at the whole layout, with a header that makes sense.
struct Reading {
  Encoding encoding;
  int dimensions;
  bool iblank;
  std::vector<std::array<int, 3>> shapes;
  Index header_size;
  double expected_size;
};

std::optional<Reading> try_header(const Encoding& encoding, bool counted, int dimensions, bool iblank) {
  Reading reading{encoding, dimensions, iblank, {}, 0, 0};
  const auto next_count = [&] {
    if (reading.header_size + encoding.integer_size > encoding.size()) return 0;
    const double value = encoding.integer(reading.header_size);
    reading.header_size += encoding.integer_size;
    return value >= 1 && value <= 1e6 && value == std::floor(value) ? static_cast<int>(value) : 0;
  };
  for (int blocks = counted ? next_count() : 1; blocks > 0; --blocks) {
    std::array<int, 3> shape{1, 1, 1};
    for (int axis = 0; axis < dimensions; ++axis) shape[axis] = next_count();
    if (std::count(shape.begin(), shape.end(), 0) > 0 || std::count(shape.begin(), shape.end(), 1) > 1)
      return std::nullopt;
    reading.shapes.push_back(shape);
    reading.expected_size += 1.0 * shape[0] * shape[1] * shape[2] *
                             (dimensions * encoding.real_size + (iblank ? encoding.integer_size : 0));
  }
  reading.expected_size += static_cast<double>(reading.header_size);
  return reading.shapes.empty() ? std::nullopt : std::optional(reading);
}

std::vector<Plot3dGrid> read_grids(const Reading& reading, const std::string& file_name) {
  const Encoding& encoding = reading.encoding;
  std::vector<Plot3dGrid> grids;
  Index at = reading.header_size;
  for (const std::array<int, 3>& shape : reading.shapes) {
    Plot3dGrid& grid =
        grids.emplace_back(Plot3dGrid{shape, std::vector<Vec3>(Index{shape[0]} * shape[1] * shape[2])});
    for (int axis = 0; axis < reading.dimensions; ++axis) {
      for (Index n = 0; n < size_of(grid.nodes); ++n, at += encoding.real_size) {
        grid.nodes[n][axis] = encoding.real(at);
        if (std::abs(grid.nodes[n][axis]) < 1e50) continue;
        throw InputError("{}: {} of point {} in block {} is not a finite number. Write the grid again",
                         file_name, "xyz"[axis], n + 1, grids.size());
      }
    }
    for (Index n = 0; reading.iblank && n < size_of(grid.nodes); ++n, at += encoding.integer_size)
      grid.has_blanks = grid.has_blanks || encoding.integer(at) == 0;
  }
  return grids;
}

/// List-directed Fortran may write 3*0.5 for three halves, and fixed formats may leave no space before a
/// sign.
void parse_word(std::string_view word, std::vector<double>& numbers, const std::string& file_name, int line) {
  const std::size_t star = word.find('*');
  const std::optional<double> repeats =
      star == std::string_view::npos ? 1.0 : parse_number(word.substr(0, star));
  std::string_view rest = star == std::string_view::npos ? word : word.substr(star + 1);
  do {
    const std::size_t next_point = rest.find('.', rest.find('.') + 1),
                      sign = rest.find_last_of("+-", next_point);
    const std::size_t length =
        next_point != std::string_view::npos && sign != std::string_view::npos && sign > 0 ? sign
                                                                                           : rest.size();
    const std::optional<double> value = parse_number(rest.substr(0, length));
    if (!value || !repeats || *repeats < 1 || *repeats > 1e7 ||
        (*repeats > 1 && numbers.size() > 50'000'000)) {
      throw InputError("{}:{}: '{}' is not a number. Mend it, or write the grid again", file_name, line,
                       word.substr(0, 40));
    }
    numbers.insert(numbers.end(), static_cast<std::size_t>(*repeats), *value);
    rest.remove_prefix(length);
  } while (!rest.empty());
}

std::vector<double> parse_text(std::string_view text, const std::string& file_name) {
  std::vector<double> numbers;
  int line_number = 0;
  for (std::string_view line : split_lines(text)) {
    ++line_number;
    line = line.substr(0, line.find('#'));
    for (std::size_t start = 0; (start = line.find_first_not_of(" \t,;", start)) != std::string_view::npos;) {
      const std::size_t end = std::min(line.find_first_of(" \t,;", start), line.size());
      parse_word(line.substr(start, end - start), numbers, file_name, line_number);
      start = end;
    }
  }
  return numbers;
}

/// The contents of Fortran's records end to end, as far as they go; nothing unless the first is whole.
std::string without_record_marks(std::string_view bytes, bool swapped) {
  std::string contents;
  for (Index at = 0; at + 4 <= size_of(bytes);) {
    const Index length = unpack<std::int32_t>(bytes, at, swapped);
    const bool is_whole = length > 0 && at + length + 8 <= size_of(bytes) &&
                          unpack<std::int32_t>(bytes, at + 4 + length, swapped) == length;
    if (length <= 0 || (at == 0 && !is_whole)) break;
    contents += bytes.substr(at + 4, length);
    at += length + 8;
  }
  return contents;
}

bool is_text(std::string_view bytes) {
  const std::string start = decode_text(bytes.substr(0, 256));
  return std::none_of(start.begin(), start.end(), [](char letter) { return letter >= 0 && letter < '\t'; });
}

}  // namespace

std::vector<Plot3dGrid> parse_plot3d(std::string_view bytes, const std::string& file_name) {
  std::vector<double> numbers;
  std::array<std::string, 2> records;
  std::vector<Encoding> encodings;
  if (is_text(bytes)) {
    numbers = parse_text(decode_text(bytes), file_name);
    encodings.push_back({&numbers});
  } else {
    records = {without_record_marks(bytes, false), without_record_marks(bytes, true)};
    const bool has_marks = !records[0].empty() || !records[1].empty();
    for (int displacement = 0; displacement < (has_marks ? 8 : 4); ++displacement) {
      const bool swapped = displacement % 2 == 1;
      encodings.push_back({nullptr, has_marks && displacement < 4 ? records[displacement % 2] : bytes,
                           swapped, 4, displacement / 2 % 2 == 0 ? 8 : 4});
    }
  }

  std::optional<Reading> nearest;
  const auto misfit = [](const Reading& reading) {
    // A file that is cut short is likelier than one with more at its end.
    const double excess = std::log(reading.expected_size / static_cast<double>(reading.encoding.size()));
    return excess > 0 ? excess : 5 - excess;
  };
  for (const Encoding& encoding : encodings) {
    for (int displacement = 0; displacement < 8; ++displacement) {
      const std::optional<Reading> reading =
          try_header(encoding, displacement % 2 == 0, displacement / 2 % 2 == 0 ? 3 : 2, displacement >= 4);
      if (!reading) continue;
      if (reading->expected_size == static_cast<double>(encoding.size()))
        return read_grids(*reading, file_name);
      if (!nearest || misfit(*reading) < misfit(*nearest)) nearest = reading;
    }
  }
  if (!nearest) {
    throw InputError(
        "{}: does not start with a Plot3D header (the block count, then the points each way). Export it as "
        "Plot3D",
        file_name);
  }
  const std::array<int, 3>& shape = nearest->shapes.front();
  const bool is_short = nearest->expected_size > static_cast<double>(nearest->encoding.size());
  throw InputError(
      "{}: the file {}: its {} block(s), the first of {} x {} x {} points, need {:.0f} {} and it ends after "
      "{}. Copy or write it again",
      file_name, is_short ? "is truncated" : "is truncated or has more than a grid", nearest->shapes.size(),
      shape[0], shape[1], shape[2], nearest->expected_size,
      nearest->encoding.text != nullptr ? "numbers" : "bytes", nearest->encoding.size());
}

}  // namespace khamsin
