#include <cerrno>
#include <cstdio>

#include <fmt/format.h>

#include "commands/analyse.hpp"
#include "commands/exit_status.hpp"
#include "hopfline/runtime/platform.hpp"
#include "linkage.hpp"
#include "progress.hpp"

namespace hopfline::cli {
namespace {

Result analyse_with_progress(const Request& request) {
  Progress progress;
  return analyse(request, [&](std::string_view activity) { return progress.report(activity); });
}

/// What needs a shared library has a program of its own beside this one, so that the rest starts quickly.
[[noreturn]] void hand_over(const std::string& name, const std::vector<std::string>& arguments,
                            std::string_view advice) {
  const std::filesystem::path program = detail::program_path().replace_filename(name);
  detail::replace_process(program, arguments);
  throw InputError(fmt::format("{}: cannot run: {}. {}", program.string(),
                               std::generic_category().message(errno), advice));
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  throw OutputError("cannot write to standard output: " + std::generic_category().message(errno));
}

ExitStatus run(const std::vector<std::string>& arguments) {
  Request request = parse_command_line(arguments);
  if (!request.answer.empty()) {
    print(request.answer);
    return done;
  }
  if (request.command == "explore")
    hand_over("hopfline-explore", arguments,
              "`./bootstrap build` builds it, from libmicrohttpd and CodeMirror");
  if (request.options.prove && !can_load_libraries())
    hand_over("hopfline-prove", arguments, "--prove needs it in the same folder as hopfline");
  if (request.command != "validate") request.report.model = Model::load(request.files[0]);
  try {
    if (request.out) prepare_report(*request.out, request.report);
  } catch (const OutputError& error) {
    throw InputError(error.what());
  }

  const Result result = analyse_with_progress(request);
  const Summary& summary = summary_of(result);
  for (const std::string& warning : summary.warnings) fmt::print(stderr, "{}\n", warning);
  // If one destination fails, the other still gets the result.
  try {
    if (request.out) write_report(result, *request.out, request.report);
  } catch (const std::exception&) {
    print(request.format(result));
    throw;
  }
  print(request.format(result));
  if (!summary.complete) return incomplete;
  const auto* const validation = std::get_if<Validation>(&result);
  return validation != nullptr && !validation->holds() ? verdict_changed : done;
}

}  // namespace
}  // namespace hopfline::cli

int main(int count, char** arguments) {
  using namespace hopfline::cli;
  hopfline::detail::survive_file_size_limit();
  hopfline::detail::keep_freed_memory();
  return report_failure([&] { return run({arguments + 1, arguments + count}); });
}
