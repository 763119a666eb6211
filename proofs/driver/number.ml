(* Between decimal numerals of up to 64 bits and Coq's binary numbers. *)

open Proved

(* [bits] is unsigned and not 0. *)
let rec positive bits =
  if Int64.equal bits 1L then XH
  else
    let higher = positive (Int64.shift_right_logical bits 1) in
    if Int64.equal (Int64.logand bits 1L) 0L then XO higher else XI higher

(* [n] is above 0. *)
let rec of_int n = if n = 1 then XH else if n land 1 = 0 then XO (of_int (n lsr 1)) else XI (of_int (n lsr 1))

let rec to_int = function XH -> 1 | XO higher -> 2 * to_int higher | XI higher -> (2 * to_int higher) + 1

let of_digits digits =
  let is_plain = String.for_all (fun c -> '0' <= c && c <= '9') digits in
  match Int64.of_string_opt ("0u" ^ digits) with
  | Some bits when is_plain -> if Int64.equal bits 0L then N0 else Npos (positive bits)
  | _ -> Json.fail "expected a whole number from 0 to 2^64 - 1"

let read : Json.t -> n = function
  | `Intlit digits -> of_digits digits
  | _ -> Json.fail "expected a whole number"

let rec bits = function
  | XH -> 1L
  | XO higher -> Int64.shift_left (bits higher) 1
  | XI higher -> Int64.succ (Int64.shift_left (bits higher) 1)

let read_32_bits value =
  match read value with
  | Npos number when Int64.shift_right_logical (bits number) 32 <> 0L -> Json.fail "expected a number below 2^32"
  | number -> number

let to_string = function N0 -> "0" | Npos number -> Printf.sprintf "%Lu" (bits number)
