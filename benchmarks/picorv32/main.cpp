// Runs tracking_system. Usage: PROGRAM FIRMWARE LUMA WIDTH HEIGHT LATENCY
// It prints "frame CLOCKS ASLEEP" as each frame is done, and "motion" with the bytes of each chip_motion.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <vector>

#include "Vtop.h"
#include "addresses.h"
#include "verilated.h"

double sc_time_stamp() { return 0; }

class System {
  public:
    System(VerilatedContext* context, char** words)
        : top_(context), luma_(words[2], std::ios::binary), width_(std::atoi(words[3])), height_(std::atoi(words[4])) {
        std::ifstream(words[1], std::ios::binary).read(reinterpret_cast<char*>(own_.data()), own_.size());
        top_.latency = std::atoi(words[5]);
        top_.size = shared_.size();
        top_.start = top_.mem_ready = 0;
        top_.rst = 1;
        for (int n = 0; n < 4; n++) tick();
        top_.rst = 0;
    }

    [[noreturn]] void run() {
        for (;; tick()) {
            top_.mem_ready = top_.mem_valid && !top_.mem_ready && (answer(), true);
        }
    }

  private:
    static constexpr int MOTION_BYTES = 8 + 9 * 40;  // up to the end of its map

    void tick() {
        top_.clk = 0;
        top_.eval();
        top_.clk = 1;
        top_.eval();
        clocks_++;
        if (top_.rst) return;
        if (top_.trap || top_.fault) std::exit(100);
        const auto* stored = reinterpret_cast<const uint8_t*>(top_.store_data.data());
        for (int n = 0; top_.store_strobes >> n; n++) {
            if (top_.store_strobes >> n & 1) shared_.at(top_.store_address + n) = stored[n];
        }
        std::memcpy(top_.loaded.data(), &shared_.at(top_.load_address), 16);
    }

    void access(uint8_t* word) {
        std::memcpy(&top_.mem_rdata, word, 4);
        for (int n = 0; n < 4; n++) {
            if (top_.mem_wstrb >> n & 1) word[n] = top_.mem_wdata >> 8 * n;
        }
    }

    // The processor has no cache. Its own memory answers at once, and it waits for each read of the shared one.
    void answer() {
        const uint32_t address = top_.mem_addr;
        if (address < SHARED) {
            access(&own_.at(address));
        } else if (address < REGISTERS) {
            for (uint32_t n = 0; !top_.mem_wstrb && n < top_.latency; n++) tick();
            access(&shared_.at(address - SHARED));
        } else if (address < SLEEP) {
            top_.start = 1;
            tick();
            for (top_.start = 0; top_.busy;) tick();
            top_.mem_rdata = top_.answer;
        } else if (address == SLEEP) {
            for (; !top_.irq; asleep_++) tick();
        } else if (address == CAMERA) {
            if (luma_.tellg() > 0) std::printf("frame %llu %llu\n", clocks_, asleep_);
            clocks_ = asleep_ = 0;
            for (int y = 0; y < height_; y++) luma_.read(reinterpret_cast<char*>(&shared_[y * ((width_ + 15) & -16)]), width_);
            top_.mem_rdata = luma_ ? width_ << 16 | height_ : 0;
        } else if (address == REPORT) {
            std::printf("motion ");
            for (int n = 0; n < MOTION_BYTES; n++) std::printf("%02x", own_.at(top_.mem_wdata + n));
            std::printf("\n");
        } else {
            std::exit(top_.mem_wdata);
        }
    }

    Vtop top_;
    std::ifstream luma_;
    const int width_, height_;
    std::vector<uint8_t> own_ = std::vector<uint8_t>(OWN_BYTES), shared_ = std::vector<uint8_t>(2 * TRACKER_MEMORY);
    unsigned long long clocks_ = 0, asleep_ = 0;
};

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    System(&context, argv).run();
}
