// Runs chip_system for simulation.py, which shares the memory through a file and sends commands through a pipe.
// Usage: PROGRAM MEMORY_FD COMMANDS_FD ANSWERS_FD LATENCY OUTSTANDING STALL_SEED

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>

#include "Vtop.h"
#include "verilated.h"

double sc_time_stamp() { return 0; }

namespace refmodel {

enum Action : uint64_t { WRITE, READ, WAIT, MAP, RUN };
enum Outcome : uint64_t { OKAY, REFUSED, TIMED_OUT, STOPPED };

struct Message {
    uint64_t kind, first, second;
};

class System {
  public:
    System(VerilatedContext* context, int memory_file, uint32_t latency, uint32_t outstanding, uint32_t stall_seed)
        : top_(context), memory_file_(memory_file) {
        top_.held = top_.relenting = top_.size = top_.start = top_.is_write = top_.address = top_.word = top_.clk = 0;
        top_.latency = latency;
        top_.outstanding = outstanding;
        top_.stalls = stall_seed != 0;
        top_.seed = stall_seed;
        top_.strobes = 0xf;
        top_.rst = 1;
        tick();
        top_.rst = 0;
        tick();
    }

    Message obey(const Message& command) {
        if (command.kind == MAP) return map(command.first);
        if (command.kind == RUN) return run(command.first);
        if (command.kind == WAIT) return wait(command.first, command.second);
        return access(command.kind == WRITE, command.first, command.second);
    }

  private:
    static constexpr int BEAT = 16, LONGEST_ACCESS = 100000;

    bool stopped() { return top_.fault || top_.contextp()->gotFinish(); }

    void tick() {
        top_.clk = 0;
        top_.eval();
        top_.clk = 1;
        top_.eval();
        if (!memory_) return;
        const auto* stored = reinterpret_cast<const uint8_t*>(top_.store_data.data());
        for (int n = 0; top_.store_strobes >> n; n++) {
            if (top_.store_strobes >> n & 1) memory_[top_.store_address + n] = stored[n];
        }
        std::memcpy(top_.loaded.data(), memory_ + top_.load_address, BEAT);
    }

    Message map(uint64_t size) {
        if (memory_) munmap(memory_, top_.size);
        void* mapped = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, memory_file_, 0);
        if (mapped == MAP_FAILED) return {STOPPED};
        memory_ = static_cast<uint8_t*>(mapped);
        top_.size = size;
        return {OKAY};
    }

    Message access(bool is_write, uint8_t address, uint32_t word) {
        top_.is_write = is_write;
        top_.address = address;
        top_.word = word;
        top_.start = 1;
        tick();
        top_.start = 0;
        for (int clocks = 0; top_.busy && !stopped(); clocks++) {
            if (clocks > LONGEST_ACCESS) return {TIMED_OUT};
            tick();
        }
        return {stopped() ? STOPPED : top_.response ? REFUSED : OKAY, top_.answer};
    }

    Message run(uint64_t clocks) {
        for (; clocks && !stopped(); clocks--) tick();
        return {stopped() ? STOPPED : OKAY};
    }

    // It gives up after `longest_quiet` clocks in which no beat moves, after `most` in all, or when a job has
    // written more than the memory holds.
    Message wait(uint64_t longest_quiet, uint64_t most) {
        for (uint64_t clocks = 0, quiet = 0; !top_.irq && !stopped(); clocks++) {
            if (quiet > longest_quiet || clocks > most || top_.beats_written - written_ > top_.size / BEAT) {
                return {TIMED_OUT};
            }
            const uint32_t moved = top_.beats_read + top_.beats_written;
            tick();
            quiet = top_.beats_read + top_.beats_written == moved ? quiet + 1 : 0;
        }
        const Message traffic{stopped() ? STOPPED : OKAY, top_.beats_read - read_, top_.beats_written - written_};
        read_ = top_.beats_read;
        written_ = top_.beats_written;
        return traffic;
    }

    Vtop top_;
    const int memory_file_;
    uint8_t* memory_ = nullptr;
    uint32_t read_ = 0, written_ = 0;
};

}  // namespace refmodel

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    const int commands = std::atoi(argv[2]), answers = std::atoi(argv[3]);
    refmodel::System system(&context, std::atoi(argv[1]), std::atoi(argv[4]), std::atoi(argv[5]), std::atoi(argv[6]));
    for (refmodel::Message command; read(commands, &command, sizeof command) == sizeof command;) {
        const refmodel::Message answer = system.obey(command);
        fflush(stdout);
        if (write(answers, &answer, sizeof answer) != sizeof answer) return 1;
    }
    return 0;
}
