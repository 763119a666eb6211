(* For kesu's tests, which judge tens of thousands of certificates and cannot start a process for each.
   It reads an instance and a certificate, a line each, prints the exit status of kesu-audit for them,
   and goes on to the next pair. A formula has a semicolon for each line break. It is no part of kesu-audit. *)

let () =
  try
    while true do
      let line = read_line () in
      let instance = if Json.is_object line then line else String.map (function ';' -> '\n' | c -> c) line in
      let certificate = read_line () in
      let contents name = if name = "instance" then instance else certificate in
      let verdict, _ = Audit.judge contents "instance" "certificate" in
      Printf.printf "%d\n%!" (Audit.status verdict)
    done
  with End_of_file -> ()
