-- A host in VHDL. It switches a MIC2844A on, with a pulse for each level below 48.
library ieee;
use ieee.std_logic_1164.all;

entity host is
  port (start : in std_logic; level, low_us : in natural; dc : out std_logic);
end entity;

architecture behaviour of host is
begin
  process
  begin
    wait until start = '1';
    dc <= 'L';
    wait for 1500 us;
    for pulse in level to 47 loop
      dc <= '1';
      wait for 10 us + 333 fs;
      dc <= '0';
      wait for low_us * 1 us;
    end loop;
    dc <= 'H';
  end process;
end architecture;
