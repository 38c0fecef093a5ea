//! Exports on an ATmega328P, in a simulator. `scripts/test-avr` installs the tools and runs these.

use freeknot::Solution;

use crate::compiled::succeed;
use crate::fitted;
use crate::shell::Folder;

const FLAGS: &str = "-mmcu=atmega328p -Os -Wall -Wextra -Werror";

/// Calls `curve` at each whole x from FIRST to LAST. It prints a hash of the outputs, and the most cycles for a call.
const MAIN: &str = r#"
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <stdlib.h>
#include <string.h>
OUTPUT curve(INPUT x);
static void print(uint32_t number) {
    char digits[12];
    for (char *next = strcat(ultoa(number, digits, 10), " "); *next; UDR0 = *next++) loop_until_bit_is_set(UCSR0A, UDRE0);
}
int main(void) {
    uint32_t hash = 0;
    uint16_t most = 0;
    UCSR0B = 1 << TXEN0;
    TCCR1B = 1;
    for (int32_t x = FIRST; x <= LAST; x++) {
        volatile INPUT input = x;
        uint16_t start = TCNT1;
        OUTPUT output = curve(input);
        uint16_t cycles = TCNT1 - start;
        most = cycles > most ? cycles : most;
        hash = hash * 16777619 + (uint32_t)(int32_t)output;
    }
    print(hash);
    print(most);
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = '\n';
    cli();
    sleep_mode();
}
"#;

/// Exports the result, and sees that it takes no RAM as C or as C++. Gives the types of the output and the input.
fn compile(folder: &Folder, options: &str) -> [String; 2] {
    folder.output(&format!("export fit.json --as c --name curve -o curve.c {options}"));
    for compiler in ["avr-g++", "avr-gcc"] {
        succeed(folder, compiler, &format!("{FLAGS} -c curve.c"));
        let sections = succeed(folder, "avr-size", "-A curve.o");
        let is_in_ram = |line: &&str| [".data", ".bss", ".rodata"].iter().any(|name| line.starts_with(name));
        assert!(sections.contains(".progmem"), "{sections}");
        assert!(
            sections.lines().filter(is_in_ram).all(|line| line.split_whitespace().nth(1) == Some("0")),
            "{sections}"
        );
    }
    let source = folder.text("curve.c");
    let (output, rest) = source.lines().find_map(|line| line.split_once(" curve(")).unwrap();
    [output.to_owned(), rest.split(' ').next().unwrap().to_owned()]
}

/// The most cycles for a call, where the whole parts of the outputs are as `expected`.
fn simulate(folder: &Folder, options: &str, expected: impl Fn(&Solution, i64) -> i64) -> u32 {
    let ([output, input], solution) = (compile(folder, options), Solution::open(folder.path("fit.json")).unwrap());
    let [first, last] = [solution.spline().x()[0], *solution.spline().x().last().unwrap()].map(|x| x as i64);
    folder.write("main.c", MAIN);
    let definitions = format!("-DOUTPUT={output} -DINPUT={input} -DFIRST={first}L -DLAST={last}L");
    succeed(folder, "avr-gcc", &format!("{FLAGS} {definitions} main.c curve.o -o main.elf"));
    let ran = folder.spawn("simavr", "-m atmega328p -f 16000000 main.elf");
    // The simulator prints the serial line in green.
    let printed = String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap();
    let figures: Vec<u32> =
        printed.split("[32m").nth(1).expect(&printed).split(' ').map_while(|word| word.parse().ok()).collect();
    let hash =
        (first..=last).fold(0_u32, |hash, x| hash.wrapping_mul(16_777_619).wrapping_add(expected(&solution, x) as u32));
    assert_eq!(figures[0], hash);
    figures[1]
}

#[test]
#[ignore = "needs gcc-avr and simavr"]
fn integers_give_the_outputs_of_eval_from_flash() {
    for (arguments, most_cycles) in [
        ("32767*sin(pi*x/32768) --on 0,16384 --max-error 2 --spacing even", 150),
        ("32767*sin(pi*x/65536) --on 0,32767 --max-error 2 --spacing even", 150),
        ("32767*sin(pi*x/16384) --on 0,8192 --max-error 2 --spacing even", 150),
        ("32767*sin(pi*x/131072) --on 0,65535 --max-error 2 --spacing even", 150),
        ("32767*sin(pi*x/32768) --on 0,16384 --max-error 2", u32::MAX),
        ("255*(x/255)^2.2 --on 0,255 --max-error 1", u32::MAX),
        ("1e6*sin(x/50) --on -128,127 --max-error 300 --spacing even", u32::MAX),
        ("1e10*sin(x/50) --on -100,100 --max-error 1e8", u32::MAX),
    ] {
        let cycles =
            simulate(&fitted(&format!("{arguments} --integer")), "", |fit, x| fit.spline().eval_integer(x).unwrap());
        println!("{cycles} cycles: {arguments}");
        assert!(cycles <= most_cycles, "{cycles} cycles: {arguments}");
    }
}

/// Each target is half above a whole number at each whole x, and the error is less than that.
#[test]
#[ignore = "needs gcc-avr and simavr"]
fn floats_work_from_flash_and_doubles_warn() {
    for arguments in ["x^2+0.5 --on -90,100", "x^2+0.5 --on -90,100 --spacing even", "x^2+0.5 --on 0,2"] {
        let folder = fitted(&format!("{arguments} --max-error 0.2"));
        simulate(&folder, "--type float", |_, x| x * x);
        folder.output("export fit.json --as c -o double.c");
        let warnings = String::from_utf8(folder.spawn("avr-gcc", "-mmcu=atmega328p -Os -c double.c").stderr).unwrap();
        assert!(warnings.contains("the stated error does not hold") && !warnings.contains("error:"), "{warnings}");
        let sections = succeed(&folder, "avr-size", "-A double.o");
        assert!(sections.contains(".progmem") && !sections.contains(".rodata"), "{sections}");
    }
}
