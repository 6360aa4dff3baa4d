#include "solver/input/read_case.hpp"

#include <algorithm>
#include <span>

#include "kernels/math/random.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/input/blade_rows.hpp"
#include "solver/input/keys/keys.hpp"
#include "solver/input/keys/validate.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

void fill_far_field(const Entry& flow, Entry& side, std::vector<std::string>& warnings) {
  const auto is_state = [](const Entry& item) {
    return item.key != "type" && item.key != "sponge" && item.key != "to";
  };
  const auto is_given_state = [&](const Entry& item) { return is_state(item) && item.is_given(); };
  if (side["type"].text != "farfield" || std::ranges::any_of(side.items, is_given_state)) return;
  if (flow["start_from"]) {
    warnings.push_back(side.where() +
                       ": this far field has no state, and takes that of flow.initial, not of the "
                       "earlier run. Give it its own u, v and w");
  }
  std::erase_if(side.items, is_state);
  side.items.insert(side.items.end(), flow["initial"].items.begin(), flow["initial"].items.end());
}

/// Defaults that depend on other keys are written into the tree too, so that case.yaml has them.
void fill_dependent_defaults(Entry& root, std::vector<std::string>& warnings) {
  Entry& time = *root.find("time");
  if (time["step"] && time["cfl"] &&
      time["step"].origin.starts_with("--set") != time["cfl"].origin.starts_with("--set")) {
    std::erase_if(time.items, [](const Entry& item) {
      return (item.key == "step" || item.key == "cfl") && !item.origin.starts_with("--set");
    });
  }
  if (!time["step"] && !time["cfl"])
    time.items.push_back({.form = Entry::Form::scalar, .key = "cfl", .text = "0.9", .number = 0.9});

  const auto fill_far_fields = [&](Entry& owner) {
    if (!owner["boundaries"]) return;
    for (Entry& side : owner.find("boundaries")->items) {
      for (Entry& part : side.is_list() ? std::span(side.items) : std::span(&side, 1))
        fill_far_field(root["flow"], part, warnings);
    }
  };
  std::ranges::for_each(root.find("blocks")->items, fill_far_fields);
  fill_far_fields(*root.find("span"));
}

/// The default of `initial` is left out, so that the text gives the same start again.
std::string text_without_start(Entry root) {
  std::erase_if(root.find("flow")->items, [](const Entry& item) { return item.key == "initial"; });
  return emit_yaml(root);
}

std::uint64_t digest_of(const std::string& file) {
  std::uint64_t digest = 0;
  for (const char byte : read_bytes(file)) digest = hash_bits(digest + static_cast<unsigned char>(byte));
  return digest;
}

/// The earlier run that a case starts from is left out: it may be large, and a resumed run does not read it.
void digest_files(const Entry& entry, const Communicator* ranks,
                  std::map<std::string, std::string>& digests) {
  for (const Entry& item : entry.items) digest_files(item, ranks, digests);
  if (!entry.is_file || entry.key == "start_from" || !std::filesystem::is_regular_file(entry.text)) return;
  std::uint64_t digest = ranks == nullptr || ranks->is_root() ? digest_of(entry.text) : 0;
  if (ranks != nullptr) ranks->broadcast(std::span(&digest, 1));
  digests[entry.path] = fmt::format("{:016x}", digest);
}

Closure read_closure(const Entry& closure, Case& setup) {
  if (closure.text == "stable") return Closure::stable;
  warn_once(
      setup, closure,
      "Kim's closure is unstable at stretched or curved walls. Use it only to repeat an earlier result");
  return Closure::kim;
}

TimeSettings read_time(const Entry& time) {
  const Entry& pace = time.one_of({"cfl", "step"});
  return {time["end"].number, pace.key == "cfl" ? pace.number : 0, pace.key == "step" ? pace.number : 0,
          time["min_step"] ? std::optional(time["min_step"].number) : std::nullopt,
          time["max_substeps"].integer()};
}

}  // namespace

Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides, const EarlierRunReaders& earlier) {
  Entry root = parse_yaml(text, file.string());
  if (!root.is_map()) root.fail("this is not a case: it needs the keys flow, blocks and time");
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  const Scales scales = read_scales(root);
  validate(root, case_rule(), {file.parent_path(), scales});
  Case setup{.scales = scales};
  fill_dependent_defaults(root, setup.warnings);

  setup.name = root["name"].text;
  setup.text = emit_yaml(root);
  const Closure closure = read_closure(root["flow"]["closure"], setup);
  setup.span = read_span(root["span"], closure);
  expand_pipes(root, scales);
  const BladeRows rows(root, setup);
  for (const Entry& block : root["blocks"].items)
    setup.blocks.emplace_back(read_block(block, rows, setup)).closure = closure;
  read_end_kinds(root, setup.blocks, setup.span);
  read_warp(root, rows, setup);
  if (setup.text.find("wall_distance") != std::string::npos)
    setup.surroundings.wall_distance = read_wall_distance(root, setup);
  setup.flow = read_flow(root, setup, earlier);
  if (is_cascade_without_start(root, setup)) {
    setup.flow.initial = guess_cascade_start(root, setup);
    setup.text = text_without_start(root);
  }
  setup.start_from = root["flow"]["start_from"].text;
  warn_of_added_stream(root["flow"], setup);
  read_particles(root, setup, earlier);
  setup.time = read_time(root["time"]);
  read_output(root["output"], setup.span, setup.output);
  if (root["statistics"]) setup.statistics = read_statistics(root["statistics"], setup);
  read_wear(root, setup);
  if (root["gpu_aware_mpi"]) setup.gpu_aware_mpi = root["gpu_aware_mpi"].flag();
  refuse_beside_warp(root, setup);
  warn_of_idle_settings(root, setup);
  digest_files(root, earlier.ranks, setup.file_digests);
  return setup;
}

Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides,
               const EarlierRunReaders& earlier) {
  return parse_case(decode_text(read_bytes(file)), file, overrides, earlier);
}

}  // namespace khamsin
