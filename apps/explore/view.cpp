#include "view.hpp"

#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/analyse.hpp"
#include "hopfline/expression/model_data.hpp"
#include "hopfline/report/files/html.hpp"
#include "hopfline/report/files/tables.hpp"
#include "hopfline/report/words/outcomes.hpp"

namespace hopfline::explore {
namespace {

cli::Request request_for(const std::string& command, const Subject& subject, const Words& further) {
  const std::string& file = subject.model.data().messages.file();
  Words words = {command, file.starts_with('-') ? "./" + file : file};
  words.insert(words.end(), subject.options.begin(), subject.options.end());
  words.insert(words.end(), further.begin(), further.end());
  // Nothing is written here. These words are for the user who runs the command.
  words.insert(words.end(), {"--out", "out/" + command});
  constexpr std::size_t most_offered = 12;
  const Words& states = subject.model.states();
  const bool draws_states = command != "roots" && command != "curves";
  if (draws_states && states.size() > detail::states_drawn_by_default) {
    words.insert(
        words.end(),
        {"--plot",
         fmt::format("{}", fmt::join(std::span(states).first(std::min(states.size(), most_offered)), ","))});
  }
  cli::Request request = cli::parse_command_line(words);
  request.report.model = subject.model;
  return request;
}

}  // namespace

View::View(const std::string& command, const Subject& subject, const Words& further, const Channel& channel)
    : request(request_for(command, subject, further)), result(cli::analyse(request, channel.progress)) {}

Json View::shown_in(const std::string& panel) const {
  const detail::Findings findings = detail::describe(result, detail::Length::brief);
  Json figures = Json::array();
  for (const detail::Figure& figure : detail::figures_of(result, request.report.plot))
    figures.push_back(
        {{"name", figure.file_stem}, {"caption", figure.caption}, {"svg", detail::render_svg(figure)}});
  const auto* const diagram = std::get_if<Diagram>(&result);
  const bool is_of_populations =
      diagram != nullptr && diagram->command == "atlas" && detail::are_populations(*diagram);
  return {{"panel", panel},
          {"box", is_of_populations ? "0:inf" : ""},
          {"answer", detail::answer_element(summary_of(result), findings)},
          {"details", detail::render_html(findings.details)},
          {"figures", std::move(figures)},
          {"command", request.report.command}};
}

Json View::files() const {
  Json files = {{"result.json", to_json(result)}};
  for (const detail::DataTable& table : detail::tables_of(result))
    files[table.name + ".csv"] = detail::render_csv(table);
  return {{"files", std::move(files)}};
}

}  // namespace hopfline::explore
