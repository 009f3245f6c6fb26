library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.refmodel_pkg.all;

entity mix is
  port (
    clk, rst : in std_logic;
    cfg_gain : in std_logic_vector(4 downto 0);
    cfg_low, cfg_high : in std_logic_vector(2 downto 0);
    s_axis_a_tdata, s_axis_b_tdata : in std_logic_vector(MIX_A_BITS - 1 downto 0);
    s_axis_a_tvalid, s_axis_a_tlast, s_axis_a_tuser, s_axis_b_tvalid, s_axis_b_tlast, s_axis_b_tuser : in std_logic;
    s_axis_a_tready, s_axis_b_tready : out std_logic;
    m_axis_sums_tdata : out std_logic_vector(MIX_SUMS_BITS - 1 downto 0);
    m_axis_sums_tvalid, m_axis_sums_tlast, m_axis_sums_tuser : out std_logic;
    m_axis_sums_tready : in std_logic
  );
end entity;

architecture rtl of mix is
  signal room, step : std_logic;
  signal gain, kept : signed(4 downto 0);
begin
  room <= not m_axis_sums_tvalid or m_axis_sums_tready;
  step <= room and s_axis_a_tvalid and s_axis_b_tvalid;
  s_axis_a_tready <= step;
  s_axis_b_tready <= step;
  gain <= signed(cfg_gain) when s_axis_a_tuser = '1' else kept;

  process (clk)
    variable sum : signed(MIX_BITS + 1 downto 0);
  begin
    if rising_edge(clk) then
      if room then m_axis_sums_tvalid <= step; end if;
      if step then
        sum := resize(signed(s_axis_a_tdata) + shift_right(gain * signed(s_axis_b_tdata), 4), sum'length);
        m_axis_sums_tdata <= std_logic_vector(resize(unsigned(sum), MIX_SUMS_BITS));
        m_axis_sums_tlast <= s_axis_a_tlast;
        m_axis_sums_tuser <= s_axis_a_tuser;
        kept <= gain;
      end if;
      if rst then m_axis_sums_tvalid <= '0'; end if;
    end if;
  end process;
end architecture;
