// Gives each warning once: not again for another group of particles, or for a later shape of the walls.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "kernels/mpi/communicator.hpp"

namespace khamsin {

class Warnings {
 public:
  Warnings(const Communicator& ranks, std::vector<std::string> groups)
      : ranks_(ranks), groups_(std::move(groups)) {}

  /// Those that differ only in their group and their numbers become one, which names the other groups.
  void give(const std::vector<std::string>& warnings);
  void give_notes(const std::vector<std::string>& notes);
  /// From now on, other numbers do not make a new warning of one that has been given.
  void begin_shape();
  /// How many have been held back for groups that the log has not named with them.
  int held_back() const { return held_back_; }

 private:
  /// The one that the text speaks of, or none.
  std::string group_in(const std::string& text) const;
  std::string kind_of(const std::string& text) const;
  /// What is left to say of them, which then counts as said.
  std::vector<std::string> news_in(const std::vector<std::string>& texts);

  const Communicator& ranks_;
  std::vector<std::string> groups_;
  std::set<std::string> seen_, kinds_of_earlier_shapes_;
  std::map<std::string, std::string> kinds_;  ///< each with the group for which it was given
  int held_back_ = 0;
};

}  // namespace khamsin
