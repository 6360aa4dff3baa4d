// Finding the tables of numbers in a sizer's export, with their headings.
#pragma once

#include <string>
#include <vector>

namespace khamsin {

struct NumberColumn {
  std::string heading;
  std::vector<double> values;

  /// Whether the heading, in lower case, matches this regular expression.
  bool says(const char* pattern) const;
};

struct NumberTable {
  std::vector<NumberColumn> columns;  ///< or the rows, if it lies on its side
  int first_line = 0, last_line = 0;  ///< counted from 1
  std::string remarks;                ///< the lines between it and the table before
  std::vector<int> left_out;          ///< lines with numbers that adjoin it
  int broken_line = 0;                ///< one that parts it from more rows like its own
  /// Whether a size is written as "<45" or ">180". A row for the pan has the size 0.
  bool has_below = false, has_above = false;
  bool has_records = false;  ///< on its side, with other cells round the numbers
};

/// Each run of rows that have equally many numbers.
std::vector<NumberTable> find_tables(const std::vector<std::string_view>& lines);
/// Those that have the sizes along one row, and a record in each of the next rows.
std::vector<NumberTable> find_record_tables(const std::vector<std::string_view>& lines);

}  // namespace khamsin
