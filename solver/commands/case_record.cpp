#include "solver/commands/case_record.hpp"

#include <algorithm>

#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/base/log.hpp"

namespace khamsin {
namespace {

// A user may edit case.yaml and resume from it, so the record has a copy. Release 0.1 wrote none.
constexpr const char *case_name = "case.yaml", *copy_name = ".case_as_run.yaml";
constexpr std::string_view history_mark = "# changed ", digest_mark = "# content ";

bool is_same_file(const Path& one, const Path& other) {
  std::error_code absent;
  return std::filesystem::equivalent(one, other, absent);
}

bool starts_with_any(const std::string& path, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return path.starts_with(prefix); });
}

/// For a key that an earlier release lacked, the value that gives its behaviour. Otherwise empty.
std::string value_before_key(const ChangedSetting& change) {
  if (change.before != "nothing") return "";
  if (change.path == "flow.shocks" || change.path.ends_with(".cunningham")) return "false";
  if (change.path == "time.smoothing") return "none";
  if (change.path == "flow.precision") return "double";
  if (change.path == "flow.closure") return "kim";
  return change.path == "flow.filter_rate" ? ".inf" : change.path == "time.max_substeps" ? "1" : "";
}

/// A path that keeps its file's name is that of a case that has been moved. Another content is a change of
/// its own.
bool bears_on_results(const ChangedSetting& change) {
  const bool is_moved =
      change.after.starts_with('/') && Path(change.before).filename() == Path(change.after).filename();
  return !is_moved && !starts_with_any(change.path, {"name", "time.end", "time.min_step", "output.",
                                                     "gpu_aware_mpi", "wear.duration", "wear.updates"});
}

std::string describe_change(const ChangedSetting& change) {
  if (const std::string before = value_before_key(change); !before.empty())
    return fmt::format("{} from {} to {} (the run began before this key existed)", change.path, before,
                       change.after);
  const bool is_of_start = starts_with_any(change.path, {"flow.initial", "flow.start_from"});
  const bool is_of_release = change.path.starts_with("particles.") &&
                             (change.path.find(".release") != std::string::npos ||
                              change.path.find(".diameter") != std::string::npos ||
                              change.path.ends_with(".response_time") || change.path.ends_with(".seed"));
  return fmt::format("{} from {} to {}{}", change.path, change.before, change.after,
                     is_of_start     ? " (the initial state is not used again)"
                     : is_of_release ? " (for particles still to be released)"
                                     : "");
}

}  // namespace

CaseRecord::CaseRecord(const Case& setup, const Path& case_file, const Path& folder, bool resumes)
    : setup_(setup), folder_(folder), is_case_file_in_folder_(is_same_file(case_file, folder / case_name)) {
  const Path record = folder / (exists(folder / copy_name) ? copy_name : case_name);
  if (!resumes || !exists(record) || is_same_file(record, case_file)) return;
  const std::string text = read_bytes(record);
  changes_ = find_changed_settings(text, setup.text, record.string());
  for (const std::string_view line : split_lines(text)) {
    if (line.starts_with(history_mark)) history_.emplace_back(line.substr(history_mark.size()));
    for (const auto& [path, digest] : setup.file_digests) {
      const std::string start = fmt::format("{}{} ", digest_mark, path);
      if (line.starts_with(start) && !line.ends_with(digest))
        changes_.push_back(
            {path, fmt::format("the content {}", line.substr(start.size())), "the content " + digest});
    }
  }
  const bool has_one_step = setup.blocks.size() == 1 || setup.time.step > 0;
  std::erase_if(changes_, [&](const ChangedSetting& change) {
    // Earlier releases wrote the default start of a cascade, at rest, into the case.
    if (change.path == "flow.initial" && change.after == "nothing" && change.before == "{u: 0, v: 0, w: 0}")
      return true;
    return value_before_key(change) == change.after || (change.path == "time.max_substeps" && has_one_step);
  });
}

bool CaseRecord::has_changed(const std::string& prefix) const {
  return std::ranges::any_of(changes_, [&](const ChangedSetting& change) {
    return change.path.starts_with(prefix) && bears_on_results(change);
  });
}

void CaseRecord::report(const Communicator& ranks) const {
  for (const ChangedSetting& change : changes_) log_line(ranks, "changed: " + describe_change(change));
}

void CaseRecord::refuse_if_over(double time) const {
  std::vector<std::string> significant;
  for (const ChangedSetting& change : changes_) {
    if (bears_on_results(change) && value_before_key(change).empty()) significant.push_back(change.path);
  }
  if (significant.empty() || time < setup_.time.end) return;
  throw InputError(
      "{}: nothing was run, since this run has already reached time {:.6g}. Its results are those of the "
      "earlier {}, and "
      "are kept. Choose another folder with --output, or raise time.end to go on with the new settings",
      folder_.string(), time, joined(significant));
}

void CaseRecord::write(double time, const Communicator& ranks) {
  for (const ChangedSetting& change : changes_)
    history_.push_back(fmt::format("at time {:.6g}: {}", time, describe_change(change)));
  if (!ranks.is_root()) return;
  std::string text;
  for (const std::string& line : history_) text += fmt::format("{}{}\n", history_mark, line);
  std::string digests;
  for (const auto& [path, digest] : setup_.file_digests)
    digests += fmt::format("{}{} {}\n", digest_mark, path, digest);
  write_text_file(folder_ / copy_name, text + digests + setup_.text);
  if (!is_case_file_in_folder_) write_text_file(folder_ / case_name, text + setup_.text);
}

}  // namespace khamsin
