(* The command: it reads two files, asks the proved checker, and prints its verdict. *)

let usage = {|Usage: kesu-audit INSTANCE.json CERT.json

Checks a certificate of kesu with the checker that is proved in Coq. The instance is an automaton
as `kesu convert` prints it. Exit status: 0 proved, 1 rejected, 2 malformed, 3 undecided.|}

let stop status format = Printf.ksprintf (fun message -> prerr_endline message; exit status) format

(* Reads to the end, so that a pipe will do. *)
let contents path =
  let channel = open_in_bin path and text = Buffer.create 65536 in
  (try while true do Buffer.add_channel text channel 65536 done with End_of_file -> close_in channel);
  Buffer.contents text

let load path read =
  let after_path cause = String.trim (List.hd (List.rev (String.split_on_char ':' cause))) in
  try read (Json.parse (contents path)) with
  | Sys_error cause -> stop 2 "error: cannot read %S: %s" path (String.escaped (after_path cause))
  | Json.Malformed ("", cause) -> stop 2 "error: %S: %s" path cause
  | Json.Malformed (place, cause) -> stop 2 "error: %S: at %s: %s" path place cause

let format value =
  match Json.string value with
  | "kesu-certificate/1" -> 1
  | "kesu-certificate/2" -> 2
  | "kesu-certificate/3" -> 3
  | "kesu-certificate/4" -> 4
  | other -> Json.fail "unknown format %S" other

(* The digest is not compared: the evidence is checked against this very automaton. *)
let certificate instance value =
  let members = Json.members [ "format"; "claim"; "sha256"; "evidence" ] value in
  let format = Json.required members "format" format in
  ignore (Json.required members "sha256" Json.string);
  let words () = Json.required members "evidence" (Claim.words instance) in
  let claim = Json.required members "claim" Claim.read words in
  (claim, Json.required members "evidence" (Evidence.read instance ~format))

(* The size of Σ, by the function that the checker itself uses. *)
let letter_count automaton =
  Option.fold ~none:0 ~some:(fun useful -> List.length (Proved.sigma_of useful)) (Proved.trim automaton)

(* The check of a suite goes through its sequences one by one, to a depth of k. It is not begun if they
   could number over 2^35, which as bits would fill the 4 GiB that kesu takes by default. *)
let refuse_if_vast automaton k =
  let sigma = letter_count automaton in
  let length = float_of_string (Number.to_string k) in
  if length > 2. ** 24. || float sigma ** length > 2. ** 35. then
    stop 3 "undecided: the sequences of up to %s out of %d letters are too many for the memory" (Number.to_string k) sigma

let audit instance_path certificate_path =
  let instance = load instance_path Instance.read in
  let claim, (evidence, flaw) = load certificate_path (certificate instance) in
  (match claim with Suite (k, _) -> refuse_if_vast instance.automaton k | _ -> ());
  if Proved.kesu_audit instance.automaton claim evidence then begin
    Printf.printf "proved: %s\n" (Claim.to_string claim);
    Printf.printf "  letters    %d\n" (letter_count instance.automaton);
    match claim with Suite (_, words) -> Printf.printf "  runs       %d\n" (List.length words) | _ -> ()
  end
  else begin
    let why = Option.value flaw ~default:"`kesu check` says why" in
    Printf.printf "rejected: the evidence does not show \"%s\"; %s\n" (Claim.to_string claim) why;
    exit 1
  end

let () =
  match List.tl (Array.to_list Sys.argv) with
  | [ ("-h" | "--help") ] -> print_endline usage
  | [ instance; certificate ] -> (
    try audit instance certificate with
    | Stack_overflow -> stop 3 "undecided: out of stack; try again after `ulimit -s unlimited`"
    | Out_of_memory -> stop 3 "undecided: out of memory")
  | _ -> stop 2 "%s" usage
