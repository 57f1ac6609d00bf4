#include <sstream>

#include "support.hpp"

TEST_CASE("Bad options are refused with their cause") {
  const auto [arguments, message] =
      GENERATE(table<std::string, std::string>({{"", "Usage"},
                                                {"brnach M", "did you mean 'branch'?"},
                                                {"branch M --vray tau=0:1", "did you mean '--vary'?"},
                                                {"branch", "needs a file"},
                                                {"branch M", "needs --vary"},
                                                {"branch M --vary tau=1:1", "empty"},
                                                {"branch M --vary tau=0:inf", "infinite"},
                                                {"branch M --vary tau=0-1", "NAME=LO:HI"},
                                                {"branch M --vary tau=0:1 --vary n=1:2", "repeated"},
                                                {"curves M --vary tau=0:1 --vary TAU=0:2", "repeated"},
                                                {"branch M --vary tau=-2:-1", "negative"},
                                                {"branch M --vary x=0:1", "is a state"},
                                                {"branch M --vary tau=0:1 --at n=1", "not varied"},
                                                {"roots M --set tau=0,5", "decimal point"},
                                                {"roots M --set tau=nan", "a number"},
                                                {"roots M --set tau=1 n=2", "unexpected argument"},
                                                {"roots M --init y=1", "unknown state 'y'"},
                                                {"roots M --box 1:0", "empty"},
                                                {"roots M --mesh 4x4", "does not apply"},
                                                {"roots M --threads 0", "positive"},
                                                {"roots M --json --latex", "one of"},
                                                {"simulate M", "--until"},
                                                {"simulate M --until -1", "positive"},
                                                {"simulate M --until 1 --until 2", "more than once"},
                                                {"roots M --out --json", "--out needs its value"},
                                                {"roots models", "cannot read"},
                                                {"roots M --out README.md/x", "cannot write"}}));
  std::string command = "hopfline " + arguments;
  if (const std::size_t model = command.find(" M"); model != std::string::npos)
    command.replace(model + 1, 1, "models/mackey_glass.ode");
  INFO(command);
  const Run run = shell(command);
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says(message));
  CHECK(run.out.empty());
}

TEST_CASE("The examples in the help run") {
  const ScratchFolder folder;
  const Run run =
      shell(fmt::format("cp -r models validation '{0}' && cd '{0}' && hopfline --help | grep '^  hopfline' | "
                        "grep -v -e explore -e sweep -e validate | bash -e",
                        folder.path.string()));
  CHECK(run.status == 0);
  CHECK(std::filesystem::exists(folder.path / "out/chart/chart.svg"));
  CHECK_THAT(shell("hopfline orbits --help").out, says("--mesh") && !says("--until"));
  CHECK(shell("hopfline --version").out == fmt::format("hopfline {}\n", version()));
}

TEST_CASE("XPPAUT's settings serve as defaults") {
  const ScratchFolder folder;
  const std::string model =
      folder.write("m.ode", "par a=1\ninit x=1\nx'=-a*x\n@ total=2, dt=0.5, parmin=0.5, parmax=3").string();
  CHECK_THAT(shell("hopfline simulate --json " + model).out, says(R"("times":[0.0,0.5,1.0,1.5,2.0])"));
  CHECK_THAT(shell("hopfline branch --vary a --json " + model).out, says(R"("varied":{"a":[0.5,3.0]})"));
}

TEST_CASE("A verdict that no longer holds gives exit status 1") {
  const ScratchFolder folder;
  static_cast<void>(folder.write("m.ode", "x'=-x"));
  const std::string claims = folder.write("c.toml",
                                          "citation='c'\nmodel='m.ode'\n[[claim]]\nsource='s'\nquantity='"
                                          "stability'\nprinted='unstable'\nverdict='agrees'");
  CHECK(shell("hopfline validate " + claims).status == 1);
}

TEST_CASE("Ctrl-C writes what was computed, marked incomplete") {
  const ScratchFolder folder;
  // The folder appears just before the work begins, which would take hours.
  const Run run = shell(fmt::format(
      "set -m\nhopfline simulate models/wright.ode --set a=2 --init x=0.1 --until 1e8 --out '{0}/out' &\n"
      "until [ -d '{0}/out' ]; do sleep 0.05; done\nsleep 0.5\nkill -INT $!\nwait $!",
      folder.path.string()));
  CHECK(run.status == 3);
  CHECK_THAT(read_file(folder.path / "out/result.json"), says(R"("complete":false)") && says("interrupted"));
}

TEST_CASE("A full disk is an error, and leaves earlier results whole") {
  const ScratchFolder folder;
  const std::string command =
      fmt::format("hopfline simulate models/wright.ode --init x=1 --until 9 --dt 0.0005 --out '{}'",
                  folder.path.string());
  static_cast<void>(folder.write("result.json", "earlier"));
  const Run early = shell("ulimit -f 8\n" + command);
  CHECK(early.status == 2);
  const Run late = shell("ulimit -f 200\n" + command);
  CHECK(late.status == 3);
  CHECK_THAT(late.err, says("cannot write"));
  CHECK_THAT(late.out, says("Simulated"));
  CHECK(read_file(folder.path / "result.json") == "earlier");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path), {}) == 1);
  CHECK(shell("hopfline roots models/wright.ode >/dev/full").status == 3);
}

TEST_CASE("Every analysis stops soon after it is told to, wherever it is") {
  const Model refuge = shipped("intraguild_refuge");
  const Model chain = shipped("hutchinson_200");
  const std::vector<std::function<Summary(const Options&)>> analyses = {
      [&](const Options& options) { return roots(chain, options); },
      [&](const Options& options) { return equilibria(refuge, options); },
      [&](const Options& options) {
        return branch(chain, {"a", 1, 3}, options);
      },
      [&](const Options& options) {
        return curves(refuge, {"k", 0, 1}, {"tau", 0, 8}, options);
      },
      [&](const Options& options) {
        return orbits(refuge, {"tau", 0, 1}, options);
      },
      [&](const Options& options) {
        return sweep(refuge, {"tau", 0, 8}, options);
      }};
  const std::size_t index = GENERATE(range(0U, 6U));
  const int patience = GENERATE(1, 3, 20, 70, 1700);
  int calls = 0;
  const Summary result =
      analyses[index]({.threads = 1, .progress = [&](std::string_view) { return ++calls < patience; }});
  INFO(index << " " << patience << " " << warnings_of(result));
  CHECK(calls <= patience);
  CHECK(result.complete == (calls < patience));
  if (!result.complete) CHECK_THAT(warnings_of(result), says("interrupted") && !says("failed"));
}

TEST_CASE("The man page and the manual name every option of the help") {
  const std::string page = shell("hopfline --man-page | tr -d '\\\\'").out;
  const std::string manual = read_file("docs/commands.md") + read_file("docs/explore.md");
  const Run help =
      shell("for c in orbits roots simulate explore; do hopfline $c --help; done | grep -o '^  --[a-z-]*'");
  std::istringstream options(help.out);
  int count = 0;
  for (std::string option; options >> option; ++count) {
    CHECK_THAT(page, says("fB" + option + "fR"));
    CHECK_THAT(manual, says("`" + option));
  }
  CHECK(count > 24);
}

TEST_CASE("Completion offers commands, a command's own options, and its kind of file") {
  const auto offers = [](const std::string& words) {
    return shell(fmt::format("bash -c 'source <(hopfline --completion bash); COMP_WORDS=(hopfline {}); "
                             "COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _hopfline; echo ${{COMPREPLY[@]}}'",
                             words))
        .out;
  };
  CHECK(offers("e") == "explore equilibria\n");
  CHECK(offers("roots m.ode --r") == "--right-of\n");
  CHECK(offers("branch m.ode --r") == "\n");
  CHECK(offers("branch models/wr") == "models/wright.ode\n");
  CHECK(offers("validate models/wr") == "\n");
  CHECK(offers("branch m.ode --vary mod") == "\n");
  CHECK(shell("hopfline --completion csh").status == 2);
}
